"""Ten thresholds on one event cube, against ten calls of `process`.

Give the Python of another release to make those calls there. Imports are not timed.
"""

import sys

from .measuring import mth5_file, side_by_side

PROGRAM = """
import sys, time, mtsift
way, path, name, kind, first, step = sys.argv[1:]
recording, recipe = mtsift.open_recording(path), mtsift.load_recipe(name)
sweep = [recipe.with_criterion(kind, threshold=float(first) + n * float(step)) for n in range(10)]
mtsift.process(mtsift.open_recording(path.replace(str(2**23), str(2**14))), sweep[0])
start = time.perf_counter()
if way == "cube":
    cube = mtsift.event_cube(recording, recipe)
    results = [cube.process(one) for one in sweep]
else:
    results = [mtsift.process(recording, one) for one in sweep]
print(time.perf_counter() - start)
"""
SWEEPS = (("robust", "md", 2, 0.25), ("auto", "md", 2, 0.25), ("chen", "dd-pol", 0.4, 0.05))


def main(python: str = sys.executable) -> None:
    mth5_file(2**14)  # which warms up
    path = mth5_file(2**23)
    for sweep in SWEEPS:
        costs = side_by_side(
            (sys.executable, "-c", PROGRAM, "cube", path, *sweep),
            (python, "-c", PROGRAM, "process", path, *sweep),
            repeats=1,
        )
        cube, calls = (float(cost.said.split()[-1]) for cost in costs)
        print(
            f"{sweep[0]}, {sweep[1]}: the cube {cube:.1f} s in {costs[0].mebibytes:.0f} MiB, "
            f"ten calls {calls:.1f} s: {cube / calls:.2f} of the time"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
