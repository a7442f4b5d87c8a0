"""The two outside surveys whose results people have judged."""

import re

import mtsift
import numpy as np

USARRAY_BAND, COLOMBIA_BAND = (10, 10_000), (0.005, 1)


def usarray(folder):
    """Each site's assessment, and the rating that its processors gave, from 1 (poor) to 5."""
    files = sorted((folder / "field" / "usarray").glob("*.xml"))
    ratings = [int(re.search(rb"<Rating>(\d)", file.read_bytes())[1]) for file in files]
    found = [mtsift.assess(mtsift.read_result(file), USARRAY_BAND) for file in files]
    return np.array(found, object), np.array(ratings)


def colombia(folder):
    """The assessments of the stations that their owners kept."""
    home = folder / "field" / "colombia"
    names = (home / "kept.txt").read_text(encoding="utf-8").split()
    return [mtsift.assess(mtsift.read_result(home / f"{n}.edi"), COLOMBIA_BAND) for n in names]


def good_fraction(assessments):
    """Of Zxy and Zyx, in each one's band."""
    verdicts = [
        one.result.data["verdict"].sel(period=slice(*one.band), output=["ex", "ey"])
        for one in assessments
    ]
    return np.mean(np.concatenate(verdicts) == "good")


def failing_fraction(assessments):
    return np.mean([one.decision != "keep" for one in assessments])
