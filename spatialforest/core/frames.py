"""Making a layer of a table."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import pandas as pd
from numpy.typing import ArrayLike
from pyproj import CRS


def with_shapes(
    columns: pd.DataFrame | Mapping[str, Any], shapes: gpd.array.GeometryArray | ArrayLike, crs: CRS | str | None = None
) -> gpd.GeoDataFrame:
    """A layer with one of `shapes` in each row. Bare shapes need their `crs`.

    GeoDataFrame's constructor is several times as quick when it is given the name of a finished column.
    """
    if not isinstance(shapes, gpd.array.GeometryArray):
        shapes = gpd.array.from_shapely(shapes, crs)
    if isinstance(columns, pd.DataFrame):
        return gpd.GeoDataFrame(pd.DataFrame(columns).assign(geometry=shapes), geometry="geometry")
    return gpd.GeoDataFrame(pd.DataFrame({**columns, "geometry": shapes}), geometry="geometry")
