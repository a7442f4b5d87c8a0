"""Every colour, size of type and step of spacing. The style sheets use them as var(--name)."""

# Of the data. Each has one meaning, and neighbours differ for colour-blind readers too.
ELEMENTS = {"xy": "#1B6FD0", "yx": "#E2601F", "xx": "#7DB3EE", "yy": "#F3A97E"}
KEPT, REJECTED, BRUSHED, QUIET = "#0B8A70", "#B4BAC2", "#C2299B", "#C9A227"
KEPT_PALE, REJECTED_PALE = "#8FC4B8", "#D3D6D9"
EDITED, CRITERIA = "#4A4F55", ("#9B84DC", "#B08A55", "#8395A7", "#A9AD3C", "#D793A8", "#5FB7C9")
VARIANTS = ("#40309A", "#1D8A3E", "#CC6677", "#8F8F25", "#2AA5B8", "#7D2250", "#8A6236", "#777777")
REVIEWS = {
    "approved": KEPT, "in review": "#5B54D6", "draft": "#A9AEB4", "rejected": "#1B1F23",
    "review again": "#C0261D",
}  # fmt: skip
SCALE = ("#D5E6C3", "#7FC6B2", "#2F9BB8", "#2A5DA3", "#1B2466")  # more is bolder, in either theme
FINDING, ADJACENT, IMAGINARY = "#C0261D", "#DDB400", "#7B68B5"
INK, PAPER, UNSELECTED, AXIS, GRID = "#1B1F23", "#FFFFFF", "#A9AEB4", "#59626E", "#ECEEF2"

FONT = 'Inter, "Segoe UI", -apple-system, Roboto, "Liberation Sans", Arial, sans-serif'
SIZES = {
    "tiny": "11px", "small": "12px", "text": "13px", "title": "15px", "large": "20px",
    "gap-1": "4px", "gap-2": "8px", "gap-3": "12px", "gap-4": "20px",
    "round": "6px", "rounder": "10px", "control": "28px",
    "list": "204px", "list-folded": "64px", "dock": "336px", "rail": "64px",
}  # fmt: skip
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
    "drawn": ("none", "invert(0.9) hue-rotate(180deg) saturate(1.25)"),
}
NARROW_WINDOW = 1640  # pixels; below, the list of stations folds while the dock is open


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
