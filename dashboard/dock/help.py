"""The keys, and one sentence on each plot and term."""

from ...data.support.markup import tag
from ..controls.html import Html, scrolling, stack
from ..controls.keys import KEYS
from ..controls.widgets import MARGIN

SECTIONS = {
    "The mouse": {
        "Wheel": "Zooms a plot; over an axis, that axis alone.",
        "Drag": "Brushes events, or pans the curves beside them.",
        "Double-click": "On an event, shows its samples; on a curve, fits the axes.",
    },
    "Plots": {
        "Apparent resistivity, phase": "Open symbols are doubtful, and crosses are not exported.",
        "Argand plot": "Each event's own transfer function; a second cloud is a second source.",
        "Real and imaginary part": "The same as histograms, the kept events over all.",
        "Rose diagram": "Events by their polarization; drag round it to brush a sector.",
        "Azimuth": "Natural fields scatter; a level line is a source that stays put.",
        "Strength": "A value that changes with the field's strength is biased by steady noise.",
        "Power": "Bursts of power in one channel alone are noise.",
        "Z in time, errors": "A step or a drift shows when a sensor or a source changed.",
        "Q-Q plots": "Gaussian events follow the line, and outliers leave it at the top. "
        "Residuals are relative to the median of all events.",
        "Time and period": "When each period finds its events, and how they are polarized.",
        "Time series": "The samples as recorded and as cleaned, and the cleaned spectra.",
        "Spectrogram": "Each period's power over time, against its own median.",
        "Signal and noise": "A gap opens where a noise nears the natural signal. Open triangles "
        "are upper limits.",
        "D+ fit": "The best layered earth; values far from it disagree with their own phase.",
        "Phase tensor": "A circle is a layered earth; a skew above 3° points to three dimensions.",
        "Induction arrows": "Real ones point away from a conductor (Wiese), or to it (Parkinson).",
        "Difference in errors": "Above about 2, two results differ by more than chance.",
    },
    "Terms": {
        "Finished result": "A station from an EDI or the like; it can be masked and turned.",
        "Event": "One window of the recording, at one period.",
        "Output": "Ex, Ey or Hz; each is selected and solved apart.",
        "Recipe, variant": "All settings, edits and masks; a variant is a recipe with a name.",
        "Set-up": "What the field sheet says of a station; all its variants share it.",
        "Finding": "A mistake or a source of noise that was recognized in the data.",
        "Verdict": "Good, doubtful or no usable signal, from the error and the findings.",
        "Accepted": "Good by a person's decision, which overrules the verdict and has a reason.",
        "Error floor": "The least error that a value is exported with.",
        "Phase only": "The apparent resistivity is rejected by hand, and the phase is kept.",
        "Quality": "0 to 100, by the range of good periods, their precision, and what is wrong.",
        "MD": "An event's Mahalanobis distance from the main cloud of the Argand plot.",
        "DD_pol": "The share of neighbouring events whose magnetic field has one direction.",
        "Coherence": "The share of the output's power that the magnetic field explains.",
        "PLcoh, PAR": "How well an event's phase and size follow from the others' fit.",
        "Leverage": "How much one event alone can pull the estimate.",
        "Remote": "A station that recorded at the same time, and has other noise.",
        "Mask": "Leaves values out of every export, with the reason.",
        "Splice": "Takes a range of periods from a copy of another variant, or one sample rate.",
        "Strike": "The direction along which the earth changes least, known to within 90°.",
    },
}


def help_panel() -> Html:
    keys = (
        part
        for each in KEYS
        for part in (tag("dt", tag("kbd", each.shown)), tag("dd", each.meaning))
    )
    parts = [tag("h3", "Keys"), tag("dl", *keys, kind="terms")]
    for title, entries in SECTIONS.items():
        parts += [tag("h3", title)]
        parts += (tag("p", tag("b", f"{term}: "), words) for term, words in entries.items())
    panel = Html("help-text", margin=MARGIN, sizing_mode="stretch_both")
    panel.show(scrolling("Help", stack(*parts), kind="full"))
    return panel
