"""The tables and names of particular publishers: FAOSTAT, the GFPM, countries, and panels of statistics.

It may import `core`, and the rest of `inputs`.
"""

from spatialforest.inputs.publishers.countries import places_of
from spatialforest.inputs.publishers.faostat import QUANTITIES
from spatialforest.inputs.publishers.gfpm import read_gfpm
from spatialforest.inputs.publishers.panel_data import DEMAND, Columns, Panel, read_panel, read_prior
from spatialforest.inputs.publishers.product_codes import (
    CALIBRATED,
    MOST_FIBRE,
    ROUNDWOOD,
    STANDARD,
    WASTE_PAPER,
    WOOD,
    standard_code,
)
from spatialforest.inputs.publishers.statistics import CALIBRATION, Statistics, read_bounds, read_statistics

__all__ = [
    "CALIBRATED",
    "CALIBRATION",
    "DEMAND",
    "MOST_FIBRE",
    "QUANTITIES",
    "ROUNDWOOD",
    "STANDARD",
    "WASTE_PAPER",
    "WOOD",
    "Columns",
    "Panel",
    "Statistics",
    "places_of",
    "read_bounds",
    "read_gfpm",
    "read_panel",
    "read_prior",
    "read_statistics",
    "standard_code",
]
