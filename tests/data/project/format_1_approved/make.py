"""Write this folder's project, and the EDI files that its approvals gave, with release 0.1.0.

Run it with that release (commit ecef5c0) first on PYTHONPATH, and never with a later one.
"""

import shutil
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

import mtsift
import numpy as np
from mtsift.core.edits import Brush
from mtsift.core.regions import Box, Range
from mtsift.data.project import Project, Source
from mtsift.data.project.processing import Processing
from mtsift.data.project.report import approved_edis
from mtsift.data.readers import InputOptions
from mtsift.data.synthetic.noises import simulate

HERE = Path(__file__).parent
ROBUST = mtsift.load_recipe("robust")
REJECTION = Brush(action="reject", region=Box(ranges=(Range(statistic="time", upper=40),)))
PLAIN = {
    "robust": ROBUST,
    "least-squares": mtsift.load_recipe("least-squares"),
    "edited": ROBUST.with_edit(REJECTION),
    "dd-pol": ROBUST.with_criterion("dd-pol"),
    "mpd": ROBUST.with_criterion("mpd"),
    "quadrant": ROBUST.with_criterion("phase-quadrant"),
    "limits": ROBUST.with_criterion("limits", statistic="coherence", lower=0.8),
    "despiked": ROBUST.changed(cleaning={"despike": "spikes"}),
    "jackknife": ROBUST.changed(estimator={"kind": "huber-jackknife"}),
    "bounded": ROBUST.changed(estimator={"kind": "bounded-influence"}),
    "md-off": ROBUST.with_criterion("md", enabled=False),
} | {n: mtsift.load_recipe(n) for n in ("auto", "weckmann", "platz", "chen", "smirnov", "parnian")}


def write_recordings(raw):
    site = simulate("noisy-coils", 1, 2048)
    np.savetxt(raw / "plain.txt", site.fields.T, "%.5g", header="hx hy ex ey hz")
    np.savetxt(raw / "remote.txt", site.remote_fields.T, "%.5g", header="hx hy")
    np.savetxt(
        raw / "titled.txt", site.fields[:4, :1024].T, "%.5g", header="E in V/km\nhx hy ex ey"
    )
    rows = (
        f"{datetime(2024, 5, 1) + timedelta(seconds=n / 8):%Y-%m-%dT%H:%M:%S.%f}"[:-3]
        + "".join(f" {value:.5g}" for value in row)
        for n, row in enumerate(site.fields[:4, :1024].T)
    )
    (raw / "dated.txt").write_text("\n".join(["time hx hy ex ey", *rows, ""]))
    frequency = np.geomspace(1e-3, 10, 20)
    coil = 1j * frequency / (1 + 1j * frequency)
    np.savetxt(raw / "coil.txt", np.column_stack([frequency, abs(coil), np.angle(coil)]), "%.5g")


def main(folder):
    raw = folder / "raw"
    raw.mkdir()
    write_recordings(raw)
    project = Project(folder, create=True)

    def add(name, file, variants, remote=None, **options):
        source = Source(raw / file, InputOptions(station=name, sample_rate=8, **options))
        station = project.add_station(source, "reviewer-1", remote, variants=variants)
        for variant in project.variants.of(station.id):
            project.variants.review(variant, "approved", "reviewer-2")

    only = {"robust": ROBUST}
    add("plain", "plain.txt", PLAIN)
    add("referenced", "plain.txt", only, Source(raw / "remote.txt", InputOptions(sample_rate=8)))
    add("dated", "dated.txt", only, flip=("ex",))
    add("titled", "titled.txt", only)
    add("radians", "plain.txt", only, responses=dict.fromkeys(("hx", "hy"), raw / "coil.txt"))
    add("automatic", "plain.txt", {"auto": PLAIN["auto"]})
    project.variants.add(1, "a draft", ROBUST, "reviewer-1")
    project.comments.add(1, "Noisy coils?", "reviewer-1")
    project.people.set_password("reviewer-1", "format one password")
    files, faults = approved_edis(project, Processing(project).transfer_function)
    assert not faults, faults
    project.database.close()
    shutil.copy(project.database.path, HERE)
    shutil.copytree(raw, HERE / "raw", dirs_exist_ok=True)
    (HERE / "exported").mkdir(exist_ok=True)
    for name, content in files.items():
        (HERE / "exported" / name).write_bytes(content)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
