"""Scales of colour with a pale middle, for each theme.

The dark theme turns every plot's lightness over, which would make such a middle as black as a
blank. So these have dark colours of their own, drawn so that they come out of that filter as given.
"""

import numpy as np
from bokeh.palettes import interp_palette

from . import theme

STEPS = 90
_LUMA = np.array([0.213, 0.715, 0.072])  # as CSS filters weigh red, green and blue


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
