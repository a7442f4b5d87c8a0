"""What the plots show where some windows are far louder than the rest."""

import queue

import numpy as np
import pytest
from mtsift.core.recipes.builtin import builtin_recipe
from mtsift.dashboard.plots.frames import _fitted
from mtsift.dashboard.plots.specs import RESIDUAL_QQ, Spec
from mtsift.dashboard.state.samples import FineSpectra
from mtsift.dashboard.state.tab import Tab
from mtsift.dashboard.state.view_state import ViewState
from mtsift.dashboard.state.workspace import Workspace
from mtsift.data.project import Project, Source
from mtsift.data.readers import InputOptions
from support.known_earth import ROBUST
from support.projects import settle, write_site


def focus_on(path, recipe, **options):
    project, ticks = Project(path.parent / "project", create=True), queue.Queue()
    project.add_station(Source(path, InputOptions(**options)), "reviewer-1", variants={"a": recipe})
    tab = Tab(Workspace(project, path.parent), "reviewer-1", ticks.put, ViewState(period=4.8))
    tab.reload()
    settle(ticks, tab.jobs)
    return tab.focus


def test_the_kept_residuals_fill_their_plot_beside_a_loud_majority(tmp_path):
    focus = focus_on(write_site(tmp_path / "pump.txt", "pump"), builtin_recipe("auto"))
    spec = Spec("", "", RESIDUAL_QQ)
    x, y = spec.values(focus)
    across, up = _fitted(spec, focus, x, y)
    assert np.nanmax(x) < 0.1
    assert 0.2 < np.nanmedian(x) / across[1] < 0.8 and 0.2 < np.nanmedian(y) / up[1] < 0.8


def test_a_storm_does_not_hide_a_line_in_the_spectrum(tmp_path):
    samples, rate, line = 2**17, 8.0, 1.0
    fields = np.random.default_rng(1).standard_normal((samples, 4))
    fields[:2000] *= 300
    fields[:, 2] += 0.3 * np.sin(2 * np.pi * line * np.arange(samples) / rate)
    np.savetxt(path := tmp_path / "storm.txt", fields, "%.5g", header="hx hy ex ey", comments="")
    spectra = FineSpectra.of(focus_on(path, ROBUST, sample_rate=rate))
    level = spectra.recorded["ex"]
    assert np.median(level) == pytest.approx((2 / rate) ** 0.5, rel=0.1)
    assert spectra.period[level.argmax()] == pytest.approx(1 / line, rel=1e-3)
