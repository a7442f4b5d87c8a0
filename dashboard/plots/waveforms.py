"""A source's usual pulse on each of its channels, as small pictures."""

import numpy as np

from ...core.cleaning.trains.rhythm import SourceFacts
from ...data.support.markup import Markup, tag
from ..look import theme
from . import style

WIDTH, HEIGHT = 100, 60
SETTLED = 0.02  # of its height: a waveform is drawn until it stays this near to its end


def waveforms(source: SourceFacts) -> Markup:
    """Each channel has its own scale, and all have one span of time."""
    lags, levels = np.array(source.lags), np.array(list(source.levels.values()))
    levels /= np.maximum(abs(levels).max(axis=1, keepdims=True), 1e-300)
    moving = lags[(abs(levels - levels[:, -1:]) > SETTLED).any(axis=0)]
    shown = lags <= max(1.3 * moving.max(initial=0), 8 / source.rate)
    lags, levels = lags[shown], levels[:, shown]
    x = WIDTH * (lags - lags[0]) / np.ptp(lags)
    pictures = []
    for name, y in zip(source.levels, HEIGHT / 2 * (1 - 0.95 * levels), strict=True):
        steps = "L".join(f"{across:.1f} {up:.1f}" for across, up in zip(x, y, strict=True))
        picture = tag(
            "svg", tag("path", d=f"M0 {HEIGHT / 2}H{WIDTH}", stroke=theme.REJECTED_PALE),
            tag("path", d=f"M{steps}", stroke=theme.KEPT), kind="drawn",
            viewBox=f"0 0 {WIDTH} {HEIGHT}", preserveAspectRatio="none", aria_hidden="true",
        )  # fmt: skip
        pictures.append(tag("div", picture, name.capitalize()))
    caption = tag("figcaption", f"Its waveform, over {style.seconds(np.ptp(lags))}")
    return tag(
        "figure", tag("div", *pictures), caption, kind="waveforms help", data_part="waveform"
    )
