"""Places and directions as people write them."""

import pytest
from mtsift.data.text import angles


@pytest.mark.parametrize(
    "text",
    [
        "-30.255", "−30,255", "-3.0255E+01", "30.255S", "S 30.255°", "30.255 south", "-30.255 S",
        "30°15'18\"S", "30º 15’ 18” s", "-30 15 18", "-30:15:18", "30-15-18 S", "S30 15.3",
        "30°15,3' S", "-30d15m18s", "30d15m18sS", "30 deg 15' 18'' S",
    ],
)  # fmt: skip
def test_one_latitude(text):
    assert angles.latitude(text) == pytest.approx(-30.255)


@pytest.mark.parametrize(
    ("parse", "text", "degrees"),
    [
        (angles.latitude, "30d15m18s", 30.255),
        (angles.latitude, "-0:30:00", -0.5),
        (angles.longitude, "289.5", -70.5),
        (angles.longitude, "70 30 W", -70.5),
        (angles.declination, "9.5E", 9.5),
        (angles.azimuth, "N15W", 345),
        (angles.azimuth, "n 15°30' w", 344.5),
        (angles.azimuth, "N75E", 75),
        (angles.azimuth, "S30E", 150),
        (angles.azimuth, "S30W", 210),
        (angles.azimuth, "N120E", 120),
        (angles.azimuth, "N120", 120),
        (angles.azimuth, "15 W", 345),
        (angles.azimuth, "-15", -15),
        (angles.azimuth, "NNW", 337.5),
        (angles.azimuth, "South", 180),
    ],
)
def test_angles(parse, text, degrees):
    assert parse(text) == pytest.approx(degrees)


@pytest.mark.parametrize(
    ("parse", "text"),
    [
        *((angles.latitude, t) for t in ("30.5E", "N30.5S", "-30.5N", "+30.5S", "3015.3S", "nan")),
        *((angles.latitude, t) for t in ("30.5 15", "30 60", "30 15 61", "30.5.1", "30 S approx")),
        *((angles.longitude, t) for t in ("70.5N", "70.5 O", "361")),
        *((angles.azimuth, t) for t in ("S15", "S100E", "E15N", "270 W", "N-15W", "N-S", "400")),
        *((angles.azimuth, t) for t in ("0/90", "15 mag", "1e400")),
    ],
)
def test_what_is_not_understood_whole_is_refused(parse, text):
    with pytest.raises(ValueError, match=r"^(it|only) ?"):
        parse(text)
