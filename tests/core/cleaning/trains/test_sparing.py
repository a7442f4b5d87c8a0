"""The comparison that a finding offers is with what no subtraction gives."""

import numpy as np
from mtsift.core.processing.event_cube import EventCube
from mtsift.core.recipes.builtin import builtin_recipe
from mtsift.core.recording.site import Site
from support.known_earth import simulated

AUTO = builtin_recipe("auto")


def test_sparing_the_only_source_gives_the_spectra_of_no_subtraction():
    cube = EventCube(Site(simulated("fence", samples=2**15).recording()))
    (source,) = cube.cubes(AUTO).sources
    spared, off = (
        cube.cubes(AUTO.with_changes({"cleaning": change}))
        for change in (AUTO.cleaning.switching(source.name, False), {"subtract": "off"})
    )
    assert sum(off.facts[0].counts["replaced"].values())  # the despiker takes the pulses on
    assert [one.subtracted for one in spared.sources] == [False]
    for band in off.bands:
        np.testing.assert_array_equal(spared.coefficients(band), off.coefficients(band))
