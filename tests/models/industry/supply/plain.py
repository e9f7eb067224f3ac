"""A site between two forests, small enough to work by hand."""

import pandas as pd

import spatialforest as sf
from tests.studies import KM, boxes, lines

TRUCK = {"truck": "log", "trucks": {"log": {"payload": 25, "hourly": 100, "load_hours": 2}}}


def spot(x, y=0):
    """The longitude and latitude of a place in km."""
    return x * KM[0], y * KM[1]


def two_forests(**more):
    """From the site at km 0, `west` is 20 km away at 20 km/h, and `east` 40 km at 80 km/h.

    A m³ weighs a tonne, so it pays 100 × (2 + 2 × hours) / 25: 16 from the west, and 12 from the east.
    At the gate, the west's 1,000 m³ cost 10 + 8 + 16 = 34, and the east's 3,000 m³ cost 20 + 9 + 12 = 41.
    """
    timber = {"forest": ["west", "east"], "product": "pulpwood", "limit": [1000, 3000], "price": [10, 20]}
    layers = {
        "forests": boxes((-21, -1, -19, 1), (39, -1, 41, 1), id=["west", "east"]),
        "network": lines([(-30, 0), (0, 0)], [(0, 0), (100, 0)], speed=[20, 80]),
        "timber": pd.DataFrame(timber | {"harvest_cost": [8, 9]}),
        "products": pd.DataFrame({"id": ["pulpwood", "pulp"], "unit": ["m3", "t"], "tonnes": 1}),
        "transport": TRUCK,
    }
    return sf.Study(format=2, **layers | more)


def pulp_mills(mills, price=100):
    """The layers of mills that make a tonne of pulp from a m³ at no cost, and sell it at the gate."""
    return {
        "mills": mills.assign(kind="pulp mill"),
        "markets": pd.DataFrame({"id": ["world"], "product": "pulp", "price": price, "anywhere": True}),
        "processes": pd.DataFrame({"process": ["pulping"], "kind": "pulp mill", "cost": 0}),
        "recipes": pd.DataFrame({"process": "pulping", "product": ["pulp", "pulpwood"], "amount": [1, -1]}),
    }
