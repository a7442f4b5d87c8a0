"""EMI's .RSP calibrations of its BF coils.

No description of the format was found. The layout is that of BF4-9501.RSP in EMTF's example: under
the titles come the unit, a line with the number of rows, and rows of three columns, six characters
each, which may touch.
"""

import re
from collections.abc import Iterator

import numpy as np

from ...core.support.errors import InputError
from ..text.units import in_physical_units, in_volts
from .measured import Measured, from_polar

WIDTH = 6
_UNIT = re.compile(r"(?i)\bUnits? (?:is|are) +(\w+) ?/ ?(\w+)")
_COUNT = re.compile(r"(?im)^\W*Freq\W+Amp\W+Ph\w*\W*\n\W*(\d+)(?:[ \t,;\"]+(\d+))?[ \t,;\"]*$")


def read_rsp(text: str, channel: str) -> Measured:
    if not (count := _COUNT.search(text)):
        raise InputError("it lacks the line 'Freq Amp Phz', with the number of rows below it.")
    if not (unit := _UNIT.search(text, endpos=count.start())):
        raise InputError("it lacks the line with its unit, such as 'Unit is Volts/Gamma'.")
    if not (in_volts(unit[1]) and (nanotesla := in_physical_units(unit[2], "hx"))):
        raise InputError(f"it is in {unit[1]}/{unit[2]}, and so it is no coil's calibration.")
    if channel[0] != "h":
        raise InputError(f"it is a coil's calibration, so it is not for {channel}.")
    if int(count[2] or 1) != 1:
        raise InputError(f"it has {count[2]} tables. Give a copy with only the right one.")
    rows = list(_rows(text[count.end() :], text.count("\n", 0, count.end()) + 1))
    if len(rows) != int(count[1]) or not rows:
        raise InputError(f"it has {len(rows)} rows, and its header says {count[1]}.")
    frequency, amplitude, phase = np.array(rows).T
    return Measured(frequency, from_polar(amplitude / nanotesla, np.radians(phase)), unit[1])


def _rows(text: str, first_line: int) -> Iterator[list[float]]:
    for number, line in enumerate(text.split("\n"), first_line):
        if not (line := line.strip(' \t,;"')):
            continue
        cells = line.split()
        if len(cells) != 3 and len(line) <= 3 * WIDTH:
            cells = re.findall(f".{{{WIDTH}}}", line.rjust(3 * WIDTH))
        try:
            frequency, amplitude, phase = map(float, cells)
        except ValueError:
            raise InputError(
                f"line {number} is not three numbers of {WIDTH} characters each. Copy the file "
                "again from its source."
            ) from None
        yield [frequency, amplitude, phase]
