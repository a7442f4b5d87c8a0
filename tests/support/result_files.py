"""Finished results as another program would write them: plain EDI, with no word of mtsift's."""

import numpy as np
from mtsift.data.synthetic.demo import EARTH

PERIODS = 2 ** np.arange(0, 9.1, 0.5)
_BLOCKS = {"ZXX": (0, 0), "ZXY": (0, 1), "ZYX": (1, 0), "ZYY": (1, 1), "TX": (2, 0), "TY": (2, 1)}


def true_rows(periods=PERIODS, earth=EARTH):
    """(period, ex ey hz, hx hy), with x north."""
    return np.moveaxis(earth.rows(1 / periods), -1, 0)


def turned(rows, degrees):
    angle = np.radians(degrees) * np.ones(len(rows))
    turn = np.moveaxis([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]], -1, 0)
    inputs = rows @ turn.swapaxes(1, 2)
    return np.concatenate([turn @ inputs[:, :2], inputs[:, 2:]], axis=1)


def write_edi(path, place=(50.0, 10.0), rows=None, periods=PERIODS, azimuth=0.0, error=0.01):
    """`rows` have x north, and are written with x at `azimuth`. `error` is relative, or None."""
    rows = turned(true_rows(periods) if rows is None else rows, azimuth)
    size = np.linalg.norm(np.nan_to_num(rows), axis=2, keepdims=True)
    size[:, 2] = 0.5
    lines = [">HEAD", f'DATAID="{path.stem}"', "EMPTY=1.0E32"]
    lines += [f"LAT={place[0]}", f"LONG={place[1]}", "ELEV=250"] if place else []
    lines += [">=MTSECT", f"NFREQ={len(periods)}"]

    def block(title, values):
        numbers = np.nan_to_num(values * np.ones(len(periods)), nan=1e32)
        lines.extend([f">{title} //{len(periods)}", " ".join(f"{x:.9E}" for x in numbers)])

    block("FREQ", 1 / periods)
    block("ZROT", azimuth)
    block("TROT", azimuth)
    for name, (row, column) in _BLOCKS.items():
        end = ".EXP ROT=TROT" if name[0] == "T" else " ROT=ZROT"
        block(f"{name}R{end}", rows[:, row, column].real)
        block(f"{name}I{end}", rows[:, row, column].imag)
        if error is not None:
            block(f"{name}{'.' * (name[0] == 'Z')}VAR{end}", (error * size[:, row, 0]) ** 2)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join([*lines, ">END", ""]))
    return path
