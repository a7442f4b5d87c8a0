"""The column in which a person chooses what to compare."""

from collections.abc import Callable

import panel as pn

from ...core.recipes.registry import CRITERIA, kinds
from ...core.support.errors import RecipeError
from ...data.project import ProjectError
from ...data.support.markup import Markup, tag
from ...data.support.wording import for_page
from ..controls.guards import with_samples
from ..controls.html import Acts, Html, grow, icon_action, line, stack, tick
from ..controls.transfers import upload
from ..controls.widgets import (
    MARGIN,
    Text,
    button,
    column,
    heading,
    hint,
    on_enter,
    row,
    text,
    widget,
)
from ..state.compared import Candidate, Compared, overlay_key
from ..state.tab import Tab
from ..state.ticks import batched

Act = Callable[[Compared], tuple[str, ...] | None]


class Choices:
    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        acts: Acts = {"compared": self.tick, "keep": self.keep, "remove": self.remove_overlay}
        self._variants, self._overlays = (
            Html(name, acts, margin=MARGIN) for name in ("compared", "overlays")
        )
        thresholds = {
            f"{model.title}: {name.replace('_', ' ')}": (kind, name)
            for kind, model in kinds(CRITERIA).items()
            for name, field in model.model_fields.items()
            if field.annotation is float
        }
        self._swept = widget(
            pn.widgets.Select, "Threshold to sweep", options=thresholds, value=("md", "threshold")
        )
        self.values = widget(
            pn.widgets.TextInput, "Its values", value="1.5; 3; 5", value_input="1.5; 3; 5",
            css_classes=["swept-values"],
        )  # fmt: skip
        on_enter(self.values, self.sweep)
        self.values.param.watch(batched(lambda _: self._refuse("")), "value_input")
        self._swept.param.watch(batched(lambda _: self._refuse("")), "value")
        self._swept_variant, self.refusal = Text(), Text(name="sweep-refusal", visible=False)
        self.layout = column(
            heading("Variants"),
            self._variants,
            with_samples(
                tab,
                button("All built-in recipes", self.try_built_in_recipes, align="start"),
                heading("Sweep one threshold"),
                self._swept_variant,
                self._swept,
                row(self.values, button("Sweep", self.sweep)),
                self.refusal,
                otherwise="An imported transfer function has no samples to try other recipes on.",
            ),
            heading("Other programs' results"),
            self._overlays,
            upload(tab, "Another program's result", self.add_overlays),
            text(hint("EDI, EMTF XML, z-file, j-file, ModEM data or MTH5.")),
            width=200,
            sizing_mode="stretch_height",
            scroll="y-auto",
        )

    def show(self, compared: Compared) -> None:
        def lines(*kinds: str) -> list[Markup]:
            return [_line(c, c in compared.chosen) for c in compared.offered if c.kind in kinds]

        trials = lines("trial")
        title = tag("h3", "Trials, not stored") if trials else ""
        self._variants.show(stack(*lines("variant", "baseline"), title, *trials))
        self._overlays.show(stack(*lines("overlay")))
        self._swept_variant.show(hint(f"Of {compared.opened.label}."))

    def tick(self, key: str, on: str) -> None:
        self._choose(lambda compared: compared.keys([key]) if on else compared.keys(remove=[key]))

    def try_built_in_recipes(self) -> None:
        self._choose(Compared.with_built_in_recipes)

    def sweep(self) -> None:
        (kind, setting), typed = self._swept.value, self.values.value_input

        def swept(compared: Compared) -> tuple[str, ...] | None:
            try:
                return compared.with_sweep(kind, setting, typed)
            except RecipeError as error:
                self._refuse(for_page(error.message))
                return None

        self._refuse("")
        self._choose(swept)

    def keep(self, key: str) -> None:
        """Store a trial as a variant, which takes its place in the comparison."""
        tab = self._tab

        def stored(compared: Compared) -> tuple[str, ...]:
            trial = next((c for c in compared.offered if c.key == key), None)
            if not (trial and trial.recipe):
                raise ProjectError("That trial is no longer in the comparison.")
            name = trial.name.removesuffix(" (built-in)")[:100]
            made = tab.project.variants.add(
                compared.opened.station, name, trial.recipe, tab.user, "a trial in Compare"
            )
            tab.say(f"The trial is stored as the variant {made.name}.")
            return compared.keys([f"v{made.id}"], remove=[key])

        self._choose(stored)

    def add_overlays(self, files: dict[str, bytes]) -> None:
        tab = self._tab

        def added(compared: Compared) -> tuple[str, ...] | None:
            with tab.project.journal.changing():
                ids = [
                    tab.project.overlays.add(compared.opened.station, name, raw, tab.user)
                    for name, raw in files.items()
                ]
            # The default choice has all overlays, and goes on following the variants.
            is_default = tab.view_state.compared is None
            return None if is_default else compared.keys(map(overlay_key, ids))

        self._apply(added)  # the upload's box reports any fault

    def remove_overlay(self, overlay: str) -> None:
        tab = self._tab

        def removed(compared: Compared) -> tuple[str, ...] | None:
            tab.project.overlays.remove(compared.opened.station, int(overlay), tab.user)
            is_default = tab.view_state.compared is None
            return None if is_default else compared.keys(remove=[overlay_key(int(overlay))])

        self._choose(removed)

    def _choose(self, act: Act) -> None:
        with self._tab.reporting():
            self._apply(act)

    def _apply(self, act: Act) -> None:
        """`act` gets the station and variant that were on the screen, and gives any new choice."""
        tab, seen = self._tab, self._tab.seen
        if not (seen.station and seen.variant):
            return
        is_still_open = tab.view_state.station == seen.station.id
        # The latest choice, so that a quick second tick does not take back the first.
        keys = (tab.view_state if is_still_open else seen.view_state).compared
        keys = act(Compared.of(tab.project, seen.station, seen.variant, keys))
        if is_still_open and keys is not None:
            tab.look(compared=keys)

    def _refuse(self, reason: str) -> None:
        self.refusal.show(tag("p", reason, kind="help bad", role="alert"))
        self.refusal.pane.visible = bool(reason)
        self.values.styles = {"--rim": "var(--bad)", "--accent": "var(--bad)"} if reason else {}


def _line(candidate: Candidate, is_chosen: bool) -> Markup:
    name, key = candidate.name, candidate.key
    box = grow(tick(name, "compared", is_chosen, key, style="overflow-wrap:anywhere"))
    small = "height:20px"
    if candidate.kind == "trial":
        return line(box, icon_action("add", f"Keep {name} as a variant", "keep", key, style=small))
    if candidate.kind == "overlay":
        remove = icon_action("remove", f"Remove {name}", "remove", candidate.overlay, style=small)
        return line(box, remove)
    return line(box)
