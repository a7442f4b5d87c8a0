"""Every colour, size of type and step of spacing. The style sheets use them as var(--name).

The dark theme inverts every plot's lightness, which would make the pale middle of a colour scale as
black as a blank. So such scales have dark colours of their own, drawn to pass through that filter.
"""

from importlib.resources import files

import numpy as np
from bokeh.palettes import interp_palette

from . import theme

# Of the data. Each has one meaning, and neighbours differ for colour-blind readers too.
ELEMENTS = {"xy": "#1B6FD0", "yx": "#E2601F", "xx": "#7DB3EE", "yy": "#F3A97E"}
KEPT, REJECTED, BRUSHED, QUIET = "#0B8A70", "#B4BAC2", "#C2299B", "#C9A227"
KEPT_PALE, REJECTED_PALE = "#8FC4B8", "#D3D6D9"
EDITED, CRITERIA = "#4A4F55", ("#9B84DC", "#B08A55", "#8395A7", "#A9AD3C", "#D793A8", "#5FB7C9")
VARIANTS = ("#40309A", "#1D8A3E", "#CC6677", "#8F8F25", "#2AA5B8", "#7D2250", "#8A6236", "#777777")
REVIEWS = {
    "approved": KEPT, "in review": "#5B54D6", "undecided": "#A9AEB4", "rejected": "#1B1F23",
    "to be recorded again": "#B26A00", "review again": "#C0261D",
}  # fmt: skip
SCALE = ("#D5E6C3", "#7FC6B2", "#2F9BB8", "#2A5DA3", "#1B2466")  # more is bolder, in either theme
_BLUE_TO_RED = (
    ("#313695", "#4F83BB", "#A3CFE5", "#F2ECB4", "#FBAE63", "#DF4430", "#A50026"),
    ("#4468B8", "#5C8FC4", "#8FB4C6", "#C4C2AC", "#CFA872", "#CB764E", "#B5443C"),
)
# In the light and in the dark. Conductors are red, as is the custom; and so are high phases.
DIVERGING = {
    "phase": _BLUE_TO_RED,
    "resistivity": (_BLUE_TO_RED[0][::-1], _BLUE_TO_RED[1][::-1]),
    "skew": (
        ("#542788", "#A59CC8", "#EDEDED", "#F3AC52", "#A35005"),
        ("#7657B5", "#9C90C4", "#BDBDBD", "#CC9F62", "#B06A28"),
    ),
}
MASKED = "#4A4F55"  # as plain in the dark as in the light, which a pale grey is not
ACCEPTED, PHASE_ONLY = KEPT, "#7B4FC9"
FINDING, ADJACENT, IMAGINARY = "#C0261D", "#B07800", "#7B68B5"
INK, PAPER, UNSELECTED, AXIS, GRID = "#1B1F23", "#FFFFFF", "#A9AEB4", "#59626E", "#ECEEF2"

FONT = 'Inter, "Segoe UI", -apple-system, Roboto, "Liberation Sans", Arial, sans-serif'
SIZES = {
    "tiny": "11px", "small": "12px", "text": "13px", "title": "15px", "large": "20px",
    "gap-1": "4px", "gap-2": "8px", "gap-3": "12px", "gap-4": "20px",
    "round": "6px", "rounder": "10px", "control": "28px",
    "list": "204px", "list-folded": "64px", "dock": "336px", "rail": "64px",
}  # fmt: skip
INVERSION = 0.9  # of the plots' lightness in the dark
# In the light and in the dark.
SURFACES = {
    "ground": ("#EEF0F4", "#0F1013"),
    "card": ("#FFFFFF", "#1A1B1F"),
    "field": ("#FFFFFF", "#23252B"),
    "tint": ("#F3F4F8", "#25272E"),
    "edge": ("#DDE1E8", "#32353D"),
    "rim": ("#BFC5D0", "#4A4E59"),
    "ink": ("#1B1F27", "#E7E9EE"),
    "faint": ("#59626E", "#A3AAB7"),
    "accent": ("#4A43C9", "#ABA7FF"),
    "accent-tint": ("#ECEBFC", "#2C2A52"),
    "on-accent": ("#FFFFFF", "#14132E"),
    "good": ("#07705B", "#5ED3B6"),
    "good-tint": ("#E1F4EE", "#14332C"),
    "warn": ("#7F5600", "#F0C15C"),
    "warn-tint": ("#FDF2D6", "#382D12"),
    "bad": ("#B0221A", "#FF9C94"),
    "bad-tint": ("#FCE9E7", "#3F1D1B"),
    "brush": ("#A61F84", "#F291D8"),
    # Plots are drawn once, for white paper. In the dark their lightness turns over, and hues stay.
    "drawn": (
        "none",
        f"invert({INVERSION}) hue-rotate(180deg) saturate({1 / (2 * INVERSION - 1):g})",
    ),
}
NARROW_WINDOW = 1640  # pixels; below, the list of stations folds while the dock is open
STEPS = 90
_LUMA = np.array([0.213, 0.715, 0.072])  # as CSS filters weigh red, green and blue
_TEXTS = {
    name: files(__package__).joinpath(f"{name}.css").read_text(encoding="utf-8")
    for name in ("text", "parts", "frame", "widgets", "forms")
}


def variables() -> str:
    """The theme is the system's, unless the page's root has a data-theme."""
    light, dark = (
        f"color-scheme:{scheme};" + "".join(f"--{n}:{pair[at]};" for n, pair in SURFACES.items())
        for at, scheme in enumerate(("light", "dark"))
    )
    sizes = "".join(f"--{name}:{size};" for name, size in SIZES.items())
    return f"""
    :root {{ {light} {sizes} --list-beside-dock: var(--list);
      --bokeh-base-font: {FONT}; --bokeh-font-size: var(--text); }}
    :root[data-theme=dark] {{ {dark} }}
    @media (prefers-color-scheme: dark) {{ :root:not([data-theme=light]) {{ {dark} }} }}
    @media (max-width: {NARROW_WINDOW}px) {{ :root {{ --list-beside-dock: var(--list-folded); }} }}
    html, html body {{ background: var(--ground); color: var(--ink); font-family: {FONT}; }}
    html {{ scrollbar-color: var(--rim) transparent; accent-color: var(--accent); }}
    """


def diverging(name: str, dark: bool) -> tuple[str, ...]:
    """One of `theme.DIVERGING`, from low to high."""
    colours = interp_palette(theme.DIVERGING[name][dark], STEPS)
    return tuple(map(_before_the_filter, colours) if dark else colours)


def _before_the_filter(colour: str) -> str:
    """The filter keeps each colour's differences from its grey, and turns that grey over."""
    rgb = np.array(list(bytes.fromhex(colour[1:7]))) / 255
    grey = _LUMA @ rgb
    drawn = rgb - grey + (theme.INVERSION - grey) / (2 * theme.INVERSION - 1)
    return "#" + bytes(round(255 * part) for part in drawn.clip(0, 1)).hex()


def sheets(*names: str) -> list[str]:
    return [_TEXTS[name] for name in names]
