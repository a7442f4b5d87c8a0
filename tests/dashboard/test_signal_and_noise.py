"""From a gap's finding to the plot of signal and noise."""

import numpy as np
import pytest
from mtsift.data.project import Project, Source
from mtsift.data.readers import InputOptions
from mtsift.data.synthetic.simulation import ROWS
from support.browser import Person, Server
from support.forecasts import RATE, noisy_site

pytestmark = pytest.mark.browser


def test_a_gaps_finding_leads_to_the_noise_that_lies_above_the_signal(browser, tmp_path):
    path, project = tmp_path / "site.txt", Project(tmp_path / "project", create=True)
    fields = noisy_site({"hx": 3}, samples=2**15).fields
    np.savetxt(path, fields.T, "%.7g", header=" ".join(ROWS), comments="")
    project.add_station(Source(path, InputOptions(sample_rate=RATE)), "crew")

    def level(dipole, label):
        points = person.source(f"signal and noise {dipole} points")
        rows = zip(points["about"], points["value"], strict=True)
        return next(value for about, value in rows if about.startswith(f"{label} at 4.84 s"))

    with Server(project.folder) as server:
        person = Person(browser, server.url)
        person.dock("Findings")
        card = person.page.locator(".card.marked", has_text="Zyx dead band: Hx noise")
        person.click(card.get_by_role("button", name="Show", exact=True))
        person.sees("signal-and-noise-bar", "natural signal")
        person.sees("verdict", "Ey at")
        assert level("ey", "Coil's noise") / level("ey", "Natural signal") == pytest.approx(3, 0.4)
        assert level("ex", "Coil's noise") < level("ex", "Natural signal") / 2
        assert "Hx noise" in person.model("signal and noise ey finding 0", "model.text")
        assert not person.model("signal and noise ex finding 0", "model.visible")

        person.page.reload()
        person.sees("signal-and-noise-bar", "natural signal")
        person.press("One channel")
        person.sees("spectra-bar", "as recorded")
        assert not person.faults and "Traceback" not in server.log
        person.page.close()
