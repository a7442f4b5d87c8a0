"""One tab's part in the presence: telling where it is, and following someone else."""

import uuid
from collections.abc import Callable

from ..state.tab import Tab
from ..state.workspace import Visitor


class Following:
    """`leader` is the key of the followed tab. `on_change` hears who is here changing."""

    def __init__(self, tab: Tab, on_change: Callable[[], None] = lambda: None) -> None:
        self.key, self.leader = uuid.uuid4().hex, ""
        self._tab, self._presence, self._on_change = tab, tab.workspace.presence, on_change
        self._copied: Visitor | None = None
        tab.at_close(self._presence.listeners.subscribe(lambda: tab.later(self._update)))
        tab.at_close(lambda: self._presence.leave(self.key))
        tab.on(
            "view_state user",
            lambda: self._presence.report(self.key, Visitor(tab.user, tab.view_state)),
        )

    @property
    def others(self) -> dict[str, Visitor]:
        return {key: visitor for key, visitor in self._presence.visitors.items() if key != self.key}

    def follow(self, leader: str) -> None:
        self.leader, self._copied = leader, None
        self._update()

    def _update(self) -> None:
        leader = self.others.get(self.leader)
        if leader is None:
            self.leader = ""
        elif leader != self._copied:  # only when they move, so that one can look around meanwhile
            self._copied = leader
            self._tab.show_picture(leader.view_state)
        self._on_change()
