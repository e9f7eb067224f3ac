"""A source's `grid_km`: sites on a square grid over its polygons."""

import geopandas as gpd
import numpy as np
import shapely

from spatialforest.core import LONLAT, StudyError, middle_longitude
from spatialforest.inputs.cells import AREA, FieldReader, Sheet, find_coordinates, read_geometry
from spatialforest.inputs.source import Source

MOST_POINTS = 100_000


def grid_points(sheet: Sheet, source: Source, km: float) -> gpd.GeoDataFrame:
    """Points `km` apart inside the sheet's polygons, numbered from 1. They keep none of its columns."""
    shapes = read_geometry(FieldReader(sheet, source, AREA, find_coordinates(sheet, source)), needed=True).dropna()
    if sheet.faulty or not (shapely.get_dimensions(shapes.array) == 2).any():
        raise StudyError(f"{sheet.label}: grid_km needs polygons to lay the grid over. Give some, or leave it out.")
    lon, lat = shapely.get_coordinates(shapes.to_crs(LONLAT).array).T
    local = f"+proj=laea +lon_0={middle_longitude(lon)} +lat_0={(lat.min() + lat.max()) / 2} +datum=WGS84 +units=km"
    area = (
        shapes.segmentize(np.ptp(shapes.total_bounds.reshape(2, 2), axis=0).max() / 200)
        .to_crs(local)
        .make_valid()
        .union_all()
    )
    low, high = np.reshape(area.bounds, (2, 2))
    counts = (high - low) // km + 1
    if area.area / km**2 > MOST_POINTS or counts.prod() > 100 * MOST_POINTS:
        raise StudyError(f"{sheet.label}: a grid of {km:g} km would have over {MOST_POINTS:,} sites. Raise grid_km.")
    x, y = np.meshgrid(*((low + high)[axis] / 2 + km * (np.arange(n) - (n - 1) / 2) for axis, n in enumerate(counts)))
    inside = shapely.contains_xy(area, x, y)
    if not inside.any():
        raise StudyError(f"{sheet.label}: no point of a grid of {km:g} km falls inside it. Lower grid_km.")
    points = gpd.points_from_xy(x[inside], y[inside], crs=local).to_crs(shapes.crs)
    return gpd.GeoDataFrame(geometry=points, index=np.arange(len(points)) + 1)
