"""Whole processes on recordings as people have them: in bursts, or compressed."""

from pathlib import Path

import numpy as np

from .measuring import Cost, mth5_file, processing, rewritten, side_by_side

SAMPLES = 2**23
ARCHIVED = {"compression": "gzip", "compression_opts": 4, "shuffle": True, "fletcher32": True}


def bursts(count: int) -> Path:
    """As a broadband logger records: a slow rate throughout, and bursts at two fast ones."""
    fast = [
        (600.0 * at + lag, rate, length)
        for at in range(count)
        for lag, rate, length in ((0, 24000.0, 48_000), (300, 2400.0, 16_000))
    ]
    slow = count * SAMPLES // 100 - sum(length for _, _, length in fast)
    return rewritten(f"bursts-{count}", SAMPLES, [(0.0, 30.0, slow), *fast])


def farm() -> Path:
    """Bursts as at La Musanda, under 60 Hz mains and a fence that pulses every 0.89 s."""
    rng = np.random.default_rng(1)
    coupling = {"hx": 0.5, "hy": 1.0, "hz": 8.0, "ex": 4.0, "ey": -1.5}

    def spoilt(channel: str, values: np.ndarray, rate: float) -> np.ndarray:
        samples, usual = np.arange(len(values)), np.median(abs(np.diff(values)))
        since = (samples + 11.3) % (0.89 * rate) - 10
        noise = 20 * coupling[channel] * np.sinc(0.8 * since) * np.exp(-((since / 4) ** 2))
        for order in range(1, min(16, int(rate / 120)), 2):
            noise += (
                30 / order * np.cos(2 * np.pi * (60.01 * order * samples / rate + rng.random()))
            )
        return (values + usual * noise).astype(values.dtype)

    fast = [
        (600.0 * at + lag, rate, length)
        for at in range(107)
        for lag, rate, length in ((0, 24000.0, 24_000), (300, 2400.0, 48_000))
    ]
    return rewritten("farm", SAMPLES, [(0.0, 30.0, 107 * 600 * 30), *fast], spoilt)


def compare(what: str, cost: Cost, against: str, base: Cost) -> None:
    print(
        f"{what:32} {cost}: {cost.seconds / base.seconds:5.2f} times {against} ({base})", flush=True
    )


def main() -> None:
    plain, packed = mth5_file(SAMPLES), rewritten("gzip", SAMPLES, [(0, 8.0, SAMPLES)], **ARCHIVED)
    for recipe in ("robust", "auto"):
        files = plain, packed, bursts(100), bursts(10)
        one, gzip, many, few = side_by_side(*(processing(recipe, file) for file in files))
        compare(f"{recipe}, 201 runs", many, "one run", one)
        compare(f"{recipe}, gzip", gzip, "uncompressed", one)
        compare(f"{recipe}, 201 runs", many, "21 runs", few)
    robust, auto = side_by_side(*(processing(recipe, farm()) for recipe in ("robust", "auto")))
    compare("auto, mains and a fence", auto, "robust", robust)


if __name__ == "__main__":
    main()
