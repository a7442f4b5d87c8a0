"""Line icons on a grid of 24, as part of the page: they need no font and no network."""

from ...data.support.markup import Markup, tag

_RING = "M21 12a9 9 0 1 1-18 0a9 9 0 0 1 18 0z"
_PATHS = {
    "logo": "M2 15c3 0 3-9 6-9s3 12 6 12s3-7 8-7",
    "survey": "M3 6l6-2l6 2l6-2v14l-6 2l-6-2l-6 2zM9 4v14M15 6v14",
    "setup": "M4 7h9M17 7h3M4 17h3M11 17h9M15 4v6M9 14v6",
    "events": "M4 4v16h16M9 14h.01M12 9h.01M14 15h.01M17 7h.01M18 12h.01M13 12h.01",
    "curves": "M4 4v16h16M7 15c3-10 6 3 12-8",
    "compare": "M3 13c5-12 10 4 18-8M3 20c5-10 11 2 18-7",
    "findings": "M12 4l9 16H3zM12 10v4M12 17h.01",
    "criteria": "M4 5h16l-6 8v6l-4-2v-4z",
    "comments": "M4 5h16v11H10l-4 4v-4H4z",
    "history": f"{_RING}M12 7v5l3 2",
    "variants": "M12 4l9 5l-9 5l-9-5zM3 14l9 5l9-5",
    "export": "M12 4v11M8 11l4 4l4-4M4 16v4h16v-4",
    "help": f"{_RING}M9.5 9.5a2.5 2.5 0 1 1 3.5 2.3q-1 .5-1 1.7M12 17h.01",
    "project": "M3 6h6l2 2h10v11H3z",
    "undo": "M8 5L4 9l4 4M4 9h10a5 5 0 0 1 0 10h-3",
    "redo": "M16 5l4 4l-4 4M20 9H10a5 5 0 0 0 0 10h3",
    "theme": f"{_RING}M12 3v18M12 8h7M12 12h9M12 16h7",
    "tick": "M5 13l4 4L19 7",
    "close": "M6 6l12 12M18 6L6 18",
    "add": "M12 5v14M5 12h14",
    "left": "M14 6l-6 6l6 6",
    "right": "M10 6l6 6l-6 6",
    "up": "M6 14l6-6l6 6",
    "down": "M6 10l6 6l6-6",
    "fold": "M4 5h16v14H4zM10 5v14",
    "fit": "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
    "focus": "M16 10a6 6 0 1 1-12 0a6 6 0 0 1 12 0M14.5 14.5L20 20M10 8v4M8 10h4",
    "enlarge": "M14 4h6v6M20 4l-7 7M10 20H4v-6M4 20l7-7",
    "box": "M4 8V5h3M10.5 5h3M17 5h3v3M20 11v2M20 16v3h-3M13.5 19h-3M7 19H4v-3M4 13v-2",
    "lasso": "M7 15C0 12 3 4 12 4s12 11-2 12M9 16a2 2 0 1 1-4 0a2 2 0 0 1 4 0M7 18q0 3-3 3",
    "pan": "M12 3v18M3 12h18M9 6l3-3l3 3M9 18l3 3l3-3M6 9l-3 3l3 3M18 9l3 3l-3 3",
    "mask": f"{_RING}M6 6l12 12",
    "remove": "M5 7h14M10 4h4M7 7l1 13h8l1-13",
    "approved": f"{_RING}M8 12l3 3l5-6",
    "rejected": f"{_RING}M9 9l6 6M15 9l-6 6",
    "in review": "M2 12q10-13 20 0q-10 13-20 0zM14 12a2 2 0 1 1-4 0a2 2 0 0 1 4 0",
    "undecided": _RING,
    "to be recorded again": "M20 12a8 8 0 1 1-2.5-5.8M20 3v5h-5",
    "person": "M16 8a4 4 0 1 1-8 0a4 4 0 0 1 8 0M4 21a8 7 0 0 1 16 0",
}


def icon(name: str) -> Markup:
    return tag(
        "svg", tag("path", d=_PATHS[name]), kind="icon", viewBox="0 0 24 24", aria_hidden="true"
    )
