"""The deterministic MCD beside statsmodels', on 100,000 events of which 30 % form a cluster."""

import time

import numpy as np
from mtsift.core.statistics.mcd import Ellipsoid, fit_mcd
from statsmodels.robust.covariance import CovDetMCD

from .measuring import seconds_for

EVENTS, THRESHOLD = 100_000, 3.34


def main() -> None:
    rng = np.random.default_rng(0)
    points = rng.normal(size=(4, 4)) @ rng.normal(size=(4, EVENTS))
    points[:, rng.random(EVENTS) < 0.3] += 9
    ours = seconds_for(lambda: fit_mcd(points), 9)
    start = time.perf_counter()
    fit = CovDetMCD(points.T).fit((EVENTS + 5) // 2)
    theirs = time.perf_counter() - start
    kept, kept_by_them = (
        ellipsoid.squared_distances(points) < THRESHOLD**2
        for ellipsoid in (fit_mcd(points), Ellipsoid(fit.mean, fit.cov))
    )
    print(f"statsmodels {theirs:.2f} s, mtsift {ours:.4f} s: {theirs / ours:.0f} times as fast")
    print(f"{np.mean(kept != kept_by_them):.2%} of the events have another fate")


if __name__ == "__main__":
    main()
