"""The keys: for the page to listen for, and for the help to list."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Keys:
    """`actions` are by the key as the browser names it, with letters in lower case."""

    shown: str
    meaning: str
    actions: dict[str, str]


KEYS = (
    Keys("A", "Approve and next", {"a": "approve"}),
    Keys("Shift+A", "Approve all the same, once asked", {"Shift+a": "approve anyway"}),
    Keys("Shift+R", "Reject the station, and next; again, if asked", {"Shift+r": "reject station"}),
    Keys("↑ ↓", "Station", {"ArrowUp": "station before", "ArrowDown": "station after"}),
    Keys("N", "The station that most needs a look", {"n": "neediest"}),
    Keys("← →", "Period", {"ArrowLeft": "shorter", "ArrowRight": "longer"}),
    Keys("X Y Z", "Ex, Ey or Hz", {"x": "ex", "y": "ey", "z": "hz"}),
    Keys("R K", "Reject the brushed events, or keep only them", {"r": "reject", "k": "keep-only"}),
    Keys("S O", "A brush's scope: periods, and outputs", {"s": "scope", "o": "outputs"}),
    Keys("M", "Mask the chosen values, or unmask them", {"m": "mask"}),
    Keys(
        "1 to 5", "Survey, Set-up, Events, Curves, Compare",
        {"1": "survey", "2": "setup", "3": "events", "4": "curves", "5": "compare"},
    ),
    Keys("F C", "Findings, Criteria", {"f": "findings", "c": "criteria"}),
    Keys("E", "Export; again, to download the EDI", {"e": "export"}),
    Keys("L", "Fold the list of stations", {"l": "fold"}),
    Keys("Ctrl+Z", "Undo your last action, at any station", {"Ctrl+z": "undo"}),
    Keys("Ctrl+Y", "Redo", {"Ctrl+y": "redo", "Ctrl+Shift+z": "redo"}),
    Keys("Esc", "Clear the brush and the message, or close the dock", {"Escape": "escape"}),
    Keys("?", "Help", {"?": "help"}),
)  # fmt: skip
ACTIONS = {key: action for keys in KEYS for key, action in keys.actions.items()}
