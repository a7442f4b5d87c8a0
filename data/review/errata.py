"""What has been corrected since 0.1.0 (ecef5c0), whose approvals hold no numbers to compare.

Such an approval stands only if nothing listed here touches it. A doubtful case is listed: a
needless review costs a look, and a missed one a wrong curve. To extend it, add a line to a table.
Later approvals need none of this, since their numbers are stored: see `corrected_readers`.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...core.processing.event_cube import EventCube
from ...core.recipes.recipe import Recipe
from ...core.recording.response import Stage, Table
from ...core.recording.runs import Recording
from ...core.selection.edits import Brush
from ...core.spectra.plan import plan_cubes
from ..calibrations.metronix import POLARITY as METRONIX_SIGN
from ..readers import sample_files
from ..readers.formats.text_labels import stated_units
from ..readers.opening import READERS, head_of
from ..readers.responses import POINTS_UP
from ..store.sources import Source
from ..support.faults import reading
from ..text.decode import first_lines
from ..text.header import find_headings
from ..text.layout import Layout, find_layout
from ..text.times import is_time, stamped_columns
from ..text.units import in_physical_units
from .corrected_readers import corrections_in

CRITERIA = {
    "natural-signal": "auto has a new method",
    "coherence": "the coherence criterion was corrected for Hz and for remotes",
    "linearity": "the linearity criterion was corrected for Hz, remotes and refits",
    "partial-coherence": "the partial coherence criterion has a new threshold",
    "md": "the MD criterion and its error bars allow for small samples",
    "time-span": "time that is excluded now stays out where few events are left",
    "hours": "time that is excluded now stays out where few events are left",
}
ESTIMATORS = {
    "repeated-median": "the repeated median pairs its events in another way",
    "admittance": "the admittance estimate no longer claims a remote",
}
# Statistics that limits and brushes may be set on.
STATISTICS = {"md", "plcoh", "par", "chen_class", "z1_error", "z2_error"}
POLARIZATION = {"dd-pol", "mpd"}
FORMATS = {
    "LEMI-424": "the units of LEMI-424 files were corrected",
    "mt-io": "the units and declination of NIMS and Zen files were corrected",
    "Metronix": "the directions and filters of Metronix files were corrected",
    "miniSEED": "delays, response tables and repeated records in miniSEED were corrected",
    "Phoenix MTU-5C": "the time stamps and channels of Phoenix files were corrected",
}
HEAD_BYTES = 2**16


@dataclass(frozen=True)
class Reading:
    """A station's or a remote's files, as they are read today."""

    source: Source
    recording: Recording
    format: str
    files: list[Path]

    @property
    def stages(self) -> list[Stage]:
        channels = (channel for run in self.recording.runs for channel in run.channels.values())
        return [stage for channel in channels for stage in channel.response.stages]


def method_corrections(recipe: Recipe) -> list[str]:
    """Why this recipe may give other numbers than it did, whatever the data."""
    criteria = [criterion for criterion in recipe.criteria if criterion.enabled]
    kinds = [criterion.kind for criterion in criteria]
    brushes = [edit for edit in recipe.edits if isinstance(edit, Brush) and edit.enabled]
    named = {getattr(criterion, "statistic", "") for criterion in criteria}
    for region in (brush.region for brush in brushes):
        named |= {part.statistic for part in getattr(region, "ranges", ())}
        named |= {getattr(region, axis, "") for axis in "xy"}
    cases = {
        "the automatic notch finds more lines": recipe.cleaning.notch != "off",
        "automatic despiking also finds pulses": recipe.cleaning.despike == "auto",
        "polarization is also judged at the base of an inter-station function": recipe.interstation
        and bool(POLARIZATION & set(kinds)),
        "edits now hold against the least number of events": bool(brushes and criteria),
        "several regions that are kept now add up": sum(b.action == "keep-only" for b in brushes)
        > 1,
        "a statistic that it selects by was corrected": bool(named & STATISTICS),
        "events that are chosen by their own Z no longer narrow an error bar": any(
            [*(c.chooses_by_z for c in criteria), *(brush.chooses_by_z for brush in brushes)]
        ),
    }
    reasons = [*map(CRITERIA.get, kinds), ESTIMATORS.get(recipe.estimator.kind)]
    return list(dict.fromkeys(filter(None, [*reasons, *(r for r in cases if cases[r])])))


def data_corrections(recipe: Recipe, source: Source, recording: Recording) -> list[str]:
    """Why these files may give other numbers than they did."""
    with reading(source.path):
        files = sample_files(source.path, source.options)
        name = next(r.name for r in READERS if r.recognizes(files[0], head_of(files[0])))
        read = Reading(source, recording, name, files)
        reasons = [*_BY_FORMAT.get(name, _other_format)(read), *_response_tables(read)]
    cleaning = recipe.cleaning
    shortest = min(len(c.samples) for run in recording.runs for c in run.channels.values())
    if (cleaning.despike != "off" or cleaning.fill_gaps) and shortest < cleaning.despike_window:
        reasons.append("short runs are now cleaned too")
    return list(dict.fromkeys(reasons))


def remote_corrections(recipe: Recipe, cube: EventCube) -> list[str]:
    """A remote gives what it gave only if it still serves every event, at its own sample rates."""
    site = cube.site
    if not (site.remotes and recipe.use_remote):
        return []
    output = cube.outputs(recipe)[0]
    periods = (cube.events(recipe, band, output) for band in cube.cubes(recipe).bands)
    same_rates = all(set(r.sample_rates) == set(site.local.sample_rates) for r in site.remotes)
    if same_rates and all(events.reference and events.covered is None for events in periods):
        return []
    return ["a remote is now set aside where it is unsound, and the time without it is used"]


def run_corrections(recipe: Recipe, cube: EventCube) -> list[str]:
    """Where the runs differ, or some samples are no data."""
    local, cubes = cube.site.local, cube.cubes(recipe)
    planned = plan_cubes(cube.site, recipe.cleaning, recipe.spectra)
    cases = {
        "each output now takes the sample rate and window that have data for it": (
            len({frozenset(run.channels) for run in local.runs}) > 1 or planned.bands != cubes.bands
        ),
        "gaps that were filled with a straight line are now left out": any(
            facts.share("interpolated", name) for facts in cubes.facts for name in local.channels
        ),
        "a remote reference in the station's own files is now used": bool(local.remote)
        and recipe.use_remote,
    }
    return [reason for reason, holds in cases.items() if holds]


def _other_format(read: Reading) -> Iterator[str]:
    yield FORMATS.get(read.format, f"{read.format} files are read in another way")


def _mth5(read: Reading) -> Iterator[str]:
    if METRONIX_SIGN in read.stages:
        yield "Metronix's reversed E is now undone, also in an MTH5 archive"
    if any(each.label[-1].isdigit() for each in read.recording.inputs):
        yield "numbered channels are now told by their directions"
    if POINTS_UP in read.stages:
        yield "the tilt of Hz in an MTH5 archive is now heeded"
    yield from corrections_in([read.recording])
    if read.recording.notes:  # its reader speaks up wherever it does not go by the flags
        yield "the filters of an MTH5 archive are now judged by its units"


def _text(read: Reading) -> Iterator[str]:
    given, channels = read.source.options, read.recording.runs[0].channels
    aimed = (c.tilt or (c.azimuth and name not in given.azimuths) for name, c in channels.items())
    if any(aimed) or (read.recording.station.declination and given.declination is None):
        yield "directions in the title lines of a text file are now heeded"
    for file in read.files:
        layout = find_layout("\n".join(_head(file)), single_column=len(read.files) > 1)
        for name in read.recording.channels:
            if any(in_physical_units(unit, name) != 1 for unit in stated_units(layout, name)):
                yield "units in the title lines of a text file are now heeded"
        if not all(_plain_times(layout, rate) for rate in read.recording.sample_rates):
            yield "rounded time stamps and their units are read in another way"


def _plain_times(layout: Layout, rate: float) -> bool:
    """Whether it has no times, or ones that are exact and in seconds or milliseconds."""
    if stamped := stamped_columns(layout):
        clocks = (row[column] for row in layout.sample for column in stamped)
        digits = [len(m[1]) for cell in clocks if (m := re.search(r":\d\d[.,](\d+)", cell))]
        ticks = 10 ** max(digits, default=0) / rate
        return bool(ticks >= 10 or abs(ticks - round(ticks)) < 1e-6 < ticks)
    headings = find_headings(layout, is_time) or []
    for column, heading in enumerate(headings):
        if is_time(heading):
            seconds = {"": 1, "s": 1, "ms": 1e-3}.get(heading.unit, np.nan)
            try:
                steps = np.diff([float(row[column].replace(",", ".")) for row in layout.sample])
            except (ValueError, IndexError):
                return False
            return bool(np.allclose(steps * seconds * rate, 1, atol=0.01))
    return True


def _response_tables(read: Reading) -> Iterator[str]:
    guessed = any(stage.note for stage in read.stages if isinstance(stage, Table))
    titles = " ".join(line for f in read.source.options.responses.values() for line in _head(f))
    if guessed or re.search(r"(?i)static[ _]?gain|units?\b|[vs] ?/|[ _]per[ _]", titles):
        yield "the units, gain and radians of response tables are now heeded"


def _head(file: Path) -> list[str]:
    with file.open("rb") as stream:
        return first_lines(stream.read(HEAD_BYTES))[:-1]


_BY_FORMAT: dict[str, Callable[[Reading], Iterator[str]]] = {
    "text": _text,
    "MTH5": _mth5,
}
