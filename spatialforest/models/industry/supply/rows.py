"""One site's rows of the result layers `sources` and `bands`."""

from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd

from spatialforest.core import Floats, ratio, total_by
from spatialforest.models.industry.cells import WHOLE, combined
from spatialforest.models.industry.supply.purchase import PARTS, InReach, Purchase
from spatialforest.transport import DEFAULT, Arrivals, band_shapes

# Where bands may end. A site has the seven that lead up to its longest haul.
_HOURS = np.array([1 / 30, 1 / 12, 1 / 6, 0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 12, 18, 24, 48, 96, 1e4])
_KM = np.array([0.5, 1, 2, 5, 10, 25, 50, 75, 100, 150, 200, 300, 500, 750, 1000, 2000, 5000, 1e5])
_BANDS = 7


def source_rows(
    reach: InReach, bought: Purchase, units: gpd.GeoDataFrame, contested: Floats | None
) -> gpd.GeoDataFrame:
    """One for each of the `units` in reach. Its figures are the means of what is taken, or else of what it offers.

    `contested` is what the site takes of each cell when others bid too.
    """
    cells, offers = reach.haulier.forests, reach.offers
    whole = cells.get(WHOLE, cells["id"]).array.take(offers.unit)
    group = pd.factorize(whole)[0]
    used = total_by(group, bought.taken, 0)[group] > 0
    rows = pd.DataFrame(
        {
            "forest": whole,
            "km": reach.journeys.km,
            "hours": reach.journeys.hours,
            "available": offers.available,
            "taken": bought.taken,
            "weight": np.where(used, bought.taken, np.minimum(offers.available, 1e15)),
            **{name: getattr(bought, name) for name in PARTS},
        }
    )
    if contested is not None:
        rows["competing_taken"] = contested[offers.unit] / np.bincount(offers.unit)[offers.unit]
    means = dict.fromkeys(["km", "hours", *PARTS], "weight")
    table = combined(rows, ["forest"], ["available", "taken", "competing_taken"], means)
    own = units.set_index("id").loc[table["forest"]]
    table["name"] = own["name"].fillna(own.index.to_series()).array
    table["available"], table["cost"] = table["available"].replace(np.inf, np.nan), table[list(PARTS)].sum(axis=1)
    return gpd.GeoDataFrame(table, geometry=own.geometry.array).sort_values(["cost", "km"], kind="stable")


def band_ends(reaches: list[InReach]) -> Floats:
    """The same for all sites, so that they can be compared."""
    by_truck = reaches[0].haulier.by_truck
    longest = max(np.nanmax(each.journeys.hours if by_truck else each.journeys.km, initial=0) for each in reaches)
    ladder = _HOURS if by_truck else _KM
    return ladder[: np.searchsorted(ladder, longest * (1 - 1e-9)) + 1][-_BANDS:]


def band_rows(reach: InReach, bought: Purchase, arrivals: Arrivals, ends: Floats) -> gpd.GeoDataFrame:
    """A unit or a cell counts whole, in the band of the place where its wood sets out."""
    haulier, transport = reach.haulier, reach.haulier.settings.transport
    speed, off_km = transport.access_speed, max(transport.modes[mode].max_snap_km for mode in haulier.modes)
    if haulier.network is None:
        speed, off_km = transport.speeds[DEFAULT], np.inf
    shapes = band_shapes(
        haulier.plane, arrivals, list(ends), speed if haulier.by_truck else None, haulier.most_km, off_km
    )
    along = np.nan_to_num(reach.journeys.hours if haulier.by_truck else reach.journeys.km)
    band, count = np.searchsorted(ends, along * (1 - 1e-9)), len(ends)
    offered, measure = reach.offers.available, "h" if haulier.by_truck else "km"
    available, weight = total_by(band, offered, count), np.minimum(offered, 1e15)
    asked = reach.offers.stumpage(offered) + bought.logging + bought.haul
    cost = ratio(total_by(band, asked * weight, count), total_by(band, weight, count))
    table = {
        "band": [_label(low, high, measure) for low, high in pairwise([0, *ends])],
        "hours" if haulier.by_truck else "km": ends,
        "available": np.where(available < np.inf, available, np.nan),
        "cumulative": np.where(available.cumsum() < np.inf, available.cumsum(), np.nan),
        "cost": cost,
        "taken": total_by(band, bought.taken, count),
    }
    return gpd.GeoDataFrame(table, geometry=shapes, crs=haulier.plane.crs)


def _label(low: float, high: float, measure: str) -> str:
    if measure == "h" and high <= 1:
        low, high, measure = 60 * low, 60 * high, "min"
    return f"{low:g} to {high:g} {measure}"
