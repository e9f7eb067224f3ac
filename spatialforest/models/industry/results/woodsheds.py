"""The result layer `woodsheds`: the land that each mill draws its logs from."""

import numpy as np
import pandas as pd
import shapely

from spatialforest.core import Floats, total_by
from spatialforest.models.industry.trade import Year

_KM_PER_DEGREE = 111.2
_TURNS = np.linspace(0, 2 * np.pi, 16, endpoint=False)


def woodshed_rows(year: Year, mills: Floats, forests: Floats | None) -> pd.DataFrame:
    """One row for each mill that saws, given the longitude and latitude of the year's mills and forest units.

    The shape is the convex hull of the mill and a circle for each source: the part of the catchment (eq. 3.7) that
    yields those logs, around the mill in the unit that it stands in, and around the middle of any other.
    """
    made, web, lanes = year.production, year.sites.web, year.trade.problem.lanes
    logs = year.trade.sales.hauled * np.nan_to_num(web.figure("wood", web.sources.product[lanes.source]))
    used = np.flatnonzero((logs > 0) & web.is_timber[lanes.source])
    sawing, shed = np.unique(web.inlet_mill[lanes.inlet[used]], return_inverse=True)
    gate = centre = mills[sawing[shed]]
    if forests is not None:
        at_home = ~year.reach.hauls.routed[used] & (year.reach.hauls.km[used] == 0)
        centre = np.where(at_home[:, None], gate, forests[web.sources.seller[lanes.source[used]] - web.mills])
    radius = made.catchment_km[used] * np.sqrt(year.trade.sales.hauled[used] / made.needed[used]) / _KM_PER_DEGREE
    east = radius / np.maximum(np.cos(np.radians(centre[:, 1])), 0.05)
    circles = centre[:, None] + np.stack([np.outer(east, np.cos(_TURNS)), np.outer(radius, np.sin(_TURNS))], axis=-1)
    points = np.concatenate([np.clip(circles, [-np.inf, -90], [np.inf, 90]), gate[:, None]], axis=1)

    order = np.argsort(shed, kind="stable")
    owner = np.repeat(shed[order], points.shape[1])
    hulls = (
        shapely.convex_hull(shapely.linestrings(np.nan_to_num(points[order]).reshape(-1, 2), indices=owner))
        if len(used)
        else []
    )
    volume = total_by(shed, logs[used], len(sawing))
    rows = year.sites.mills.index[sawing]
    table = {
        "year": year.year,
        **{name: year.sites.mills[name].array.take(sawing) for name in ("id", "name")},
        "volume": volume,
        "forest_units": np.bincount(
            np.unique([shed, web.sources.seller[lanes.source[used]]], axis=1)[0], minlength=len(sawing)
        ),
        "haul_km": total_by(shed, (logs * made.haul_km)[used], len(sawing)) / volume,
    }
    drawn = (total_by(shed, np.isnan(centre + gate).sum(axis=1), len(sawing)) == 0) & (
        shapely.get_dimensions(hulls) == 2
    )
    return pd.DataFrame(table | {"geometry": np.where(drawn, hulls, np.array(None))}, index=rows).sort_index()
