"""A user's script, which uses every public name and command of release 0.1.0. Never change it.

It works in the current folder, and prints what it finds as JSON.
"""

import json
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import mtsift
import numpy as np

rng, count = np.random.default_rng(1), 2**14
frequency = np.maximum(np.fft.rfftfreq(count, 1 / 4), 1e-3)


def red():
    return np.fft.rfft(rng.normal(size=count)) * 0.005 / frequency


x, y, z = red(), red(), np.sqrt(500j * frequency)
spectra = {"hx": x, "hy": y, "hz": 0.2 * x, "ex": z * y, "ey": -z * x / 2}
fields = {n: np.fft.irfft(v * (1 + 0.02 * rng.normal(size=len(v)))) for n, v in spectra.items()}
far = {n: np.fft.irfft(v + 0.05 * red()) for n, v in (("hx", x), ("hy", y))}
np.savetxt("site.txt", np.transpose(list(fields.values())))
np.savetxt("far.txt", np.transpose(list(far.values())), header="hx hy", comments="")
Path("coil.csv").write_text("frequency_hz,amplitude,phase_deg\n1e-5,1,0\n10,1,0\n")
Path("coils").mkdir()

recording = mtsift.open_recording(
    "site.txt", sample_rate=4.0, channels=tuple(fields), calibration="coils", station="S1",
    responses=dict.fromkeys(("hx", "hy", "hz"), "coil.csv"), flip=(), declination=0,
    azimuths={"hx": 0, "hy": 90}, dipoles={}, date_order="dmy",
)  # fmt: skip
remote = mtsift.Recording.from_arrays(far, 4.0, station="far")
dated = mtsift.Recording.from_arrays(fields, sample_rate=4, start=datetime(2024, 1, 1))
robust = mtsift.load_recipe("robust")
recipe = robust.changed(minimum_events=8).with_criterion("md", threshold=4)
assert mtsift.Recipe.from_toml(recipe.to_toml()) == recipe

result = mtsift.process(recording, robust)
turned = mtsift.process(dated, recipe=recipe, remote=remote, base=remote).rotated(20).usable()
events = mtsift.event_statistics(dated, recipe, remote=None, base=None)["4 Hz/level 1"]
mtsift.write_result(result, "python.edi", keep_unusable=True)
mtsift.plot_sounding(result, mtsift.read_result("python.edi")).savefig("python.png")
try:
    mtsift.open_recording("nothing.txt")
except mtsift.MtsiftError as error:
    fault = "nothing.txt" in str(error)


def command(words):
    done = subprocess.run(
        [sys.executable, "-m", "mtsift.cli", *words.split()],
        capture_output=True,
        input=b"a password\n",
    )
    return done.returncode


TEXT = "--sample-rate 4 --channels hx,hy,hz,ex,ey"
statuses = [
    command(
        f"process site.txt {TEXT} --recipe robust -o a.csv -o a.xml -o a.nc --events events.csv "
        "--remote far.txt --rotate 10 --keep-unusable --threads 1 --station S1 --flip ex,ey "
        "--azimuth hx=0 --azimuth hy=90 --declination 2 --date-order dmy --base far.txt"
    ),
    command(
        f"info site.txt {TEXT} --response hx=coil.csv --response hy=coil.csv --calibration coils"
    ),
    command(f"batch site.txt {TEXT} -o all --recipe python.edi --keep-unusable --threads 1"),
    command("recipe platz"),
    command(f"add project site.txt {TEXT} --remote far.txt"),
    command("person project ann"),
    command("person project ann --remove"),
    command("export project -o published"),
    command("process nothing.txt -o b.edi"),
]

names = "impedance apparent_resistivity phase"
arrays = [*names.split(), *(f"{name}_error" for name in names.split()), "tipper", "interstation"]
found = {
    "recording": [recording.channels, recording.sample_rates, type(recording.notes).__name__],
    "result": [result.station.name, result.outputs, type(result.notes).__name__, turned.outputs],
    "dimensions": {name: getattr(turned, name).dims for name in arrays}
    | {
        name: result.data[name].dims
        for name in ("value", "variance", "verdict", "reason", "coherence", "events", "kept")
    },
    "rotation": turned.data["rotation"].values[0],
    "verdicts": result.data["verdict"].values[:8].tolist(),
    "fault": fault,
    "statuses": statuses,
    "numbers": {
        "period": result.period.tolist(),
        "resistivity": result.apparent_resistivity.values[:, 0, 1].tolist(),
        "error": result.impedance_error.values[:, 1, 0].tolist(),
        "tipper": result.tipper.values[:, 0].real.tolist(),
    },
    "columns": {
        name: Path(name).read_text().splitlines()[0].split(",")
        for name in ("a.csv", "events.csv", "all/summary.csv")
    }
    | {"statistics": list(events.data_vars)},
}
print(json.dumps(found))
