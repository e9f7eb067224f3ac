import numpy as np
from pyproj import Geod

from spatialforest.core.longitudes import LONLAT
from spatialforest.transport.plane import Plane


def test_lengths_from_a_centimetre_to_half_the_globe_are_within_a_tenth_of_a_millimetre_of_projs():
    random = np.random.default_rng(1)
    start, metres = random.uniform([-180, -90], [180, 90], (20_000, 2)), 10 ** random.uniform(-2, 7.2, 20_000)
    end = np.column_stack(Geod(ellps="WGS84").fwd(*start.T, random.uniform(0, 360, 20_000), metres)[:2])
    assert np.abs(1000 * Plane(LONLAT, 0).km(start, end) - metres).max() < 1e-4
