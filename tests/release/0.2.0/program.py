"""A user's script, which uses what release 0.2.0 added to the public names and commands.

Never change it. It works in the current folder, and prints what it finds as JSON.
"""

import csv
import json
import re
import subprocess
import sys
from pathlib import Path

import mtsift
import numpy as np

rng, count = np.random.default_rng(3), 2**12
frequency = np.maximum(np.fft.rfftfreq(count, 1 / 4), 1e-3)
x, y = (np.fft.rfft(rng.normal(size=count)) * 0.005 / frequency for _ in "xy")
z = np.sqrt(500j * frequency)
spectra = {"hx": x, "hy": y, "hz": 0.2 * x, "ex": z * y, "ey": -z * x}
fields = [np.fft.irfft(v * (1 + 0.02 * rng.normal(size=len(v)))) for v in spectra.values()]
np.savetxt("A.txt", np.transpose(fields), "%.7g", header="hx hy hz ex ey")

recording = mtsift.open_recording("A.txt", sample_rate=4, omit=["hz"])
result = mtsift.process(recording, "robust")
try:
    mtsift.open_recording("A.txt")
except mtsift.MtsiftError as error:
    lacking = [error.file.name, [setting.name for setting in error.settings]]


def command(words):
    arguments = [sys.executable, "-m", "mtsift.cli", *words.split()]
    return subprocess.run(arguments, capture_output=True, text=True)


def columns(name):
    with Path(name).open(encoding="utf-8", newline="") as stream:
        return next(csv.reader(stream))


report = json.loads(command("check A.txt --sample-rate 4 --json --recipe robust").stdout)
statuses = [
    command(words).returncode
    for words in (
        "process A.txt --sample-rate 4 --recipe robust --omit hz -o a.csv -o a.edi",
        "add project a.edi",
        "sheet A.txt --sample-rate 4 -o sheet.csv",
    )
]
commands = "process check serve info batch sheet recipe add person export demo"
found = {
    "channels": sorted(recording.channels),
    "lacking": lacking,
    "statuses": statuses,
    "numbers": {"resistivity": result.apparent_resistivity.values[:, 0, 1].tolist()},
    "columns": {"a.csv": columns("a.csv")},
    "names": {"sheet": columns("sheet.csv"), "check": list(report)}
    | {
        f"options of {name}": re.findall(
            r"(?m)^  (?:-\w, )?(--[\w-]+)", command(f"{name} -h").stdout
        )
        for name in commands.split()
    },
}
print(json.dumps(found))
