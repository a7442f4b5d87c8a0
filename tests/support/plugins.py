"""A plug-in package, in the layout that an installer leaves."""

import os

SOURCE = '''
import mtsift
import numpy as np
from pydantic import Field


class Balance(mtsift.Criterion):
    """Keeps events in which Hx and Hy have about the same power."""

    ratio: float = Field(2.0, gt=1, description="The greatest ratio of the two powers.")
    remark: str = "As Written"

    def excess(self, events, kept):
        ratio = events.statistic("hx_power") / events.statistic("hy_power")
        return np.maximum(ratio, 1 / ratio) - self.ratio


class EqualPower(mtsift.Estimator):
    """Gives each event the same magnetic power."""

    def estimate(self, events, chosen):
        power = events.statistic("hx_power") + events.statistic("hy_power")
        return mtsift.Estimate.of_weights(events, chosen, 1 / power[chosen])
'''
ENTRY_POINTS = """
[mtsift.criteria]
balance = mt_balance:Balance
broken = mt_balance:Nothing

[mtsift.estimators]
equal-power = mt_balance:EqualPower
"""


def install_plugin(folder):
    """Returns the environment of a Python that has it."""
    (about := folder / "mt_balance-1.0.dist-info").mkdir(parents=True)
    (about / "METADATA").write_text("Metadata-Version: 2.1\nName: mt-balance\nVersion: 1.0\n")
    (about / "entry_points.txt").write_text(ENTRY_POINTS)
    (folder / "mt_balance.py").write_text(SOURCE)
    paths = filter(None, [str(folder), os.environ.get("PYTHONPATH")])
    return os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
