"""The chi-squared distribution for even degrees of freedom, which has a closed form.

Importing scipy.stats for it would take longer than processing a short recording.
"""

from functools import cache
from math import exp, factorial


def probability_below(value: float, freedom: int) -> float:
    half = value / 2
    return 1 - exp(-half) * sum(half**k / factorial(k) for k in range(freedom // 2))


@cache
def quantile(probability: float, freedom: int) -> float:
    low, high = 0.0, 200.0
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (
            (middle, high) if probability_below(middle, freedom) < probability else (low, middle)
        )
    return high
