from pathlib import Path
from typing import Annotated

from typer import Argument


def demo(folder: Annotated[Path, Argument(metavar="DIR", help="Where to write them.")]) -> None:
    """Write the synthetic demo stations as text files, to try the other commands on."""
    from ..data.synthetic.demo import SAMPLE_RATE, STATIONS, write_sheet

    for station in STATIONS:
        print(f"{station.write(folder)}  ({SAMPLE_RATE:g} Hz)  {station.description}")
    print(f"{write_sheet(folder)}  The field sheet, with their places.")
