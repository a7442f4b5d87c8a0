"""A survey's folder as an array, and its field sheet."""

import csv
from collections import Counter

import mtsift
import numpy as np
import pytest
from mtsift.core.spectra import cubes
from mtsift.data.running.remote_choice import Outline, pick_remotes
from mtsift.data.synthetic.noises import simulate
from support.commands import run_mtsift, write_text_site
from support.known_earth import fields_of, misses

SAMPLES = 2**16


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    """A and B record all day, C and the dipoles D part of it, the coils R at half the rate."""
    folder, site = tmp_path_factory.mktemp("survey"), simulate("quiet", 1, SAMPLES)
    for name, first, stop in (
        ("A", 0, None),
        ("B", 0, None),
        ("C", 20_000, 50_000),
        ("D", 8000, None),
    ):
        site.record().fields[:2] += site.coloured(0.4 * site.spectrum * (name != "A"), 2)
        kept = {n: v[first:stop] for n, v in fields_of(site).items() if name != "D" or n[0] == "e"}
        write_text_site(folder / f"{name}.csv", kept, start=first / 8)
    slow = np.fft.irfft(np.fft.rfft(site.source)[:, : SAMPLES // 4 + 1]) / 2
    write_text_site(folder / "R.csv", {"hx": slow[0], "hy": slow[1]}, 4.0, start=0)
    write_text_site(folder / "later.csv", fields_of(site), start=10**6)
    (folder / "broken.csv").write_text("hx,hy,ex,ey\n" + "1,2,3,4\n" * 20)
    (folder / "notes.txt").write_text("Cattle at B.\n")
    return folder, site.earth


def summary_of(folder):
    with (folder / "summary.csv").open() as stream:
        return {row["station"] or "broken": row for row in csv.DictReader(stream)}


@pytest.mark.slow
def test_an_array_finds_its_remotes_and_transforms_each_station_once(survey, tmp_path, monkeypatch):
    folder, earth = survey
    transformed, graph = Counter(), cubes.cascade_graph

    def counting(source, *rest):
        transformed[
            next(iter(source.run.channels.values())).samples.token, len(source.components)
        ] += 1
        return graph(source, *rest)

    monkeypatch.setattr(cubes, "cascade_graph", counting)
    status, _, err = run_mtsift("batch", folder, "--array", "-o", tmp_path)
    rows = summary_of(tmp_path)
    assert status == 1 and "notes.txt" in err and "sample rate" in rows["broken"]["message"]
    assert len(transformed) == 6 and set(transformed.values()) == {1}
    assert "B: remotes A (100% of the time), R (100% of the time), C (46% of the time)." in err
    assert rows["B"]["remotes_used"] == "A, C, R" and "H from A" in rows["D"]["choice_of_remotes"]
    assert (
        rows["later"]["remotes_used"] == ""
        and "no other station" in rows["later"]["choice_of_remotes"]
    )
    for name in "ABCD":
        assert misses(mtsift.read_result(tmp_path / f"{name}.edi"), earth, longest=8).max() < 0.07
    assert not (tmp_path / ".spectra").exists()

    alone = mtsift.process(
        mtsift.open_recording(folder / "B.csv"),
        remote=[mtsift.open_recording(folder / f"{name}.csv") for name in "ARC"],
    )
    together = mtsift.read_result(tmp_path / "B.edi").impedance
    assert (abs(together - alone.impedance) < 0.5 * alone.impedance_error)[:14].all()
    transformed.clear()
    assert run_mtsift("batch", folder, "--array", "-o", tmp_path)[2].count("done before") == 5
    assert not transformed


def test_an_array_runs_on_a_cluster(survey, tmp_path):
    from distributed import LocalCluster

    inputs = [survey[0] / name for name in ("A.csv", "B.csv", "broken.csv")]
    with LocalCluster(
        2, processes=False, protocol="tcp://", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        status, *_ = run_mtsift(
            "batch", *inputs, "--array", "-o", tmp_path, "--scheduler", cluster.scheduler_address
        )
    rows = summary_of(tmp_path)
    assert status == 1 and (rows["A"]["remotes_used"], rows["B"]["remotes_used"]) == ("B", "A")


def test_remotes_are_picked_for_cover_and_then_for_distance():
    def at(name, km, first=0, last=100):
        return Outline(name, [(first * 1e3, last * 1e3, 1.0)], True, ("hx", "hy"), (km / 111.2, 0))

    local = at("local", 0)
    array = [
        local,
        at("beside", 0.1),
        at("far", 25),
        at("abroad", 900),
        at("near", 4),
        None,
        at("gone", 30, 200, 300),
    ]
    assert [pick.name for pick in pick_remotes(local, array)] == ["far", "near", "abroad"]
    halves = [at(f"early {i}", 30, 0, 60) for i in range(4)] + [at("late", 1, 60)]
    assert [pick.name for pick in pick_remotes(local, halves)] == ["early 0", "late", "early 1"]


def test_a_sheet_is_written_filled_in_and_taken(survey, tmp_path):
    folder, earth = survey
    sheet = tmp_path / "sheet.csv"
    assert run_mtsift("sheet", folder, "-o", sheet)[0] == 0
    assert "is there already" in run_mtsift("sheet", folder, "-o", sheet)[2]
    with sheet.open(encoding="utf-8-sig") as stream:
        rows = {row["station"]: row for row in csv.DictReader(stream)}
    assert (
        rows["C"]["start"] == "2024-05-01 00:41:40 UTC" and "sample rate" in rows["broken"]["found"]
    )
    rows["B"] |= {
        "station": "Bärenloch",
        "ex_gain": "0,5",
        "latitude": "47°30'S",
        "longitude": "8,25",
        "remotes": "A; R",
    }
    rows["D"] |= {"magnetic_from": "a", "operator": "Crew 2"}
    with sheet.open("w", encoding="cp1252", newline="") as stream:
        table = csv.DictWriter(stream, rows["A"], delimiter=";")
        table.writeheader()
        table.writerows(rows[name] for name in "ABDR")

    status, _, err = run_mtsift("batch", "--sheet", sheet, "-o", tmp_path / "out")
    b, d = (mtsift.read_result(tmp_path / "out" / name) for name in ("Bärenloch.edi", "D.edi"))
    assert status == 1 and "R has only hx and hy" in err
    assert (b.station.latitude, b.station.longitude, b.remote) == (-47.5, 8.25, "A, R")
    assert misses(b, earth, longest=5).mean(axis=0) == pytest.approx([1, 0], abs=0.04)
    assert d.findings[0].kind == "borrowed-field" and d.station.operator == "Crew 2"
