"""Makes the pictures of symptoms.md again: `python docs/symptoms.py`."""

import io
from collections.abc import Callable
from pathlib import Path

import mtsift
import numpy as np
from matplotlib.figure import Figure
from mtsift.core.cleaning.treatment import cleaned_samples
from mtsift.core.processing.event_cube import EventCube
from mtsift.core.recording.site import Site
from mtsift.core.sampling.grid import Extent, read_channel
from mtsift.data.synthetic.demo import EARTH
from mtsift.data.synthetic.noises import simulate
from mtsift.data.synthetic.simulation import ROWS
from PIL import Image
from scipy.signal import welch

FOLDER = Path(__file__).with_name("symptoms")
SAMPLES = 2**18
MODES = {"xy": ((0, 1), "#0072B2"), "yx": ((1, 0), "#D55E00")}
GREY_AND_BLUE = ("#999999", "#0072B2")
Fields = dict[str, np.ndarray]


def through_coil(values: np.ndarray) -> np.ndarray:
    s = 1j * np.fft.rfftfreq(len(values), 1 / 8) / 0.5
    return np.fft.irfft(np.fft.rfft(values) * s / (1 + s))


def as_recorded(fields: Fields) -> Fields:
    return {}


# By picture: the noise, the recipe, and the channels that a mistake changes.
CASES: dict[str, tuple[str, str, Callable[[Fields], Fields]]] = {
    "source": ("pump", "robust", as_recorded),
    "sag": ("steady-noise", "robust", as_recorded),
    "pulses": ("fence", "robust", as_recorded),
    "subtracted": ("fence", "auto", as_recorded),
    "mains": ("mains", "robust", as_recorded),
    "reversed": ("quiet", "auto", lambda f: {"ey": -f["ey"]}),
    "swapped": ("quiet", "auto", lambda f: {"ex": f["ey"], "ey": f["ex"]}),
    "units": ("quiet", "auto", lambda f: {name: 1e3 * f[name] for name in ("ex", "ey")}),
    "response": ("quiet", "auto", lambda f: {name: through_coil(f[name]) for name in ("hx", "hy")}),
    "dead": ("quiet", "auto", lambda f: {"ey": np.random.default_rng(0).normal(0, 1e-3, SAMPLES)}),
    "change": (
        "quiet", "robust", lambda f: {"ex": f["ex"] * np.repeat([1, 3], SAMPLES // 2)},
    ),
}  # fmt: skip


def draw(curve: mtsift.TransferFunction, path: Path) -> None:
    figure = Figure(figsize=(6.0, 2.0), dpi=80, layout="constrained")
    resistivity, phase = figure.subplots(1, 2)
    truth = EARTH.transfer_function(curve.period)
    for name, ((row, column), colour) in MODES.items():
        for axes, quantity in ((resistivity, "apparent_resistivity"), (phase, "phase")):
            true, found = (getattr(one, quantity).values[:, row, column] for one in (truth, curve))
            axes.semilogx(curve.period, true, color=colour, alpha=0.4)
            axes.semilogx(curve.period, found, "o", color=colour, markersize=3, label=name)
    resistivity.set(yscale="log", xlabel="Period (s)", ylabel="Resistivity (Ω·m)")
    phase.set(
        ylim=(-185, 185), yticks=range(-180, 181, 90), xlabel="Period (s)", ylabel="Phase (°)"
    )
    low, high = resistivity.get_ylim()
    resistivity.set_ylim(min(low, 10), max(high, 1000))
    resistivity.minorticks_off()
    figure.legend(*resistivity.get_legend_handles_labels(), loc="outside right", handletextpad=0)
    save(figure, path)


def draw_fence(path: Path) -> None:
    """The demo's fence on Ex, and what `auto` leaves."""
    recording = simulate("fence", 2, SAMPLES, 8.0, EARTH).recording()
    auto = mtsift.load_recipe("auto")
    (run,), treatment = recording.runs, EventCube(Site(recording)).treatment(auto, 8.0)
    extent = Extent(0, 32_000)
    states = {
        "recorded": read_channel(run.channels["ex"], 8.0, extent),
        "cleaned": cleaned_samples(run, extent, treatment)["ex"],
    }
    figure = Figure(figsize=(6.0, 2.0), dpi=80, layout="constrained")
    samples, spectra = figure.subplots(1, 2)
    for (label, values), colour in zip(states.items(), GREY_AND_BLUE, strict=True):
        samples.plot(np.arange(400) / 8, values[200:600], color=colour, linewidth=1)
        frequency, power = welch(values, 8.0, nperseg=2048, detrend="linear")
        spectra.loglog(frequency[1:], power[1:], color=colour, linewidth=1, label=label)
    samples.set(xlabel="Time (s)", ylabel="Ex (mV/km)")
    spectra.set(xlabel="Frequency (Hz)", ylabel="Power", xlim=(0.02, 3))
    spectra.minorticks_off()
    figure.legend(loc="outside right", handlelength=1)
    save(figure, path)


def save(figure: Figure, path: Path) -> None:
    figure.savefig(content := io.BytesIO(), format="png")
    Image.open(content).convert("RGB").quantize(48).save(path, optimize=True)


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    draw_fence(FOLDER / "fence.png")
    for name, (noise, recipe, mistake) in CASES.items():
        rate = 1024.0 if noise == "mains" else 8.0
        fields = dict(zip(ROWS, simulate(noise, 2, SAMPLES, rate, EARTH).fields, strict=True))
        curve = mtsift.process(mtsift.Recording.from_arrays(fields | mistake(fields), rate), recipe)
        print(name, [finding.kind for finding in curve.findings])
        draw(curve, FOLDER / f"{name}.png")


if __name__ == "__main__":
    main()
