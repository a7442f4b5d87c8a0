"""The map's latitudes and longitudes, against geodesics."""

import numpy as np
import pytest
from mtsift.data.survey.deployments import Place
from mtsift.data.survey.projection import Graticule, MapPlane
from pyproj import Geod


def degrees(label):
    number, side = label.split("°")
    return float(number) * (-1 if side in ("S", "W") else 1)


@pytest.mark.parametrize(("latitude", "longitude"), [(-24.4, 133), (61, -150.2), (0, 180), (5, 0)])
def test_each_label_stands_where_its_line_meets_the_edge(latitude, longitude):
    plane = MapPlane([Place(latitude=latitude, longitude=longitude)])
    found = Graticule.of(plane, (-20, 20), (-15, 15))
    for axis, labels in enumerate(found.labels):
        assert 2 <= len(labels) <= 7 and len(set(labels.values())) == len(labels)
        for place, label in labels.items():
            east, north = ((place, -15), (-20, place))[axis]
            bearing, metres = np.degrees(np.arctan2(east, north)), 1000 * np.hypot(east, north)
            true = Geod(ellps="WGS84").fwd(longitude, latitude, bearing, metres)[axis]
            assert abs((degrees(label) - true + 180) % 360 - 180) < 1e-4
