"""The polygons that an edit names, and the rows and the area that they cover."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from spatialforest.arrays import Bools, Floats, ratio
from spatialforest.errors import Report, StudyError
from spatialforest.inputs.geometry import AREA, LONLAT, middle_longitude, wrapped
from spatialforest.inputs.layers import read_rows


def as_source(given: object) -> object:
    """A GeoSeries, a shapely geometry or a box as a frame. The last two are in degrees. Anything else is a source."""
    if isinstance(given, list | tuple) and len(given) == 4 and all(isinstance(edge, int | float) for edge in given):
        west, south, east, north = given
        given = shapely.box(west, south, east if east > west else east + 360, north).segmentize(1)
    if isinstance(given, shapely.Geometry):
        given = gpd.GeoSeries([given], crs=LONLAT)
    return gpd.GeoDataFrame(geometry=given.reset_index(drop=True)) if isinstance(given, gpd.GeoSeries) else given


def read_area(given: object, folder: Path, report: Report) -> gpd.GeoDataFrame:
    """The polygons that an edit names."""
    area = gpd.GeoDataFrame(read_rows(AREA, as_source(given), folder, report, placed=True)[["geometry"]])
    if (shapely.get_dimensions(area.geometry.array) < 2).any():
        raise StudyError("its area has points in it. Give polygons, or a box as [west, south, east, north].")
    return area


def inside(shapes: gpd.GeoSeries, area: gpd.GeoDataFrame) -> Bools:
    """Which shapes lie in `area`: a point that is in it, a line that enters it, a polygon whose middle is in it."""
    flat, outline = _on_equal_areas(shapes, area.geometry)
    polygons = shapely.get_dimensions(flat) == 2
    flat[polygons] = shapely.point_on_surface(flat[polygons])
    return np.asarray(shapely.intersects(outline, flat))


def covered_share(units: gpd.GeoSeries, area: gpd.GeoDataFrame, earlier: list[gpd.GeoDataFrame]) -> Floats:
    """The share of each unit that `area` covers, of the part that the `earlier` areas left. A point is in or out."""
    flat, outline, *before = _on_equal_areas(units, area.geometry, *(each.geometry for each in earlier))
    touched = shapely.intersects(outline, flat)
    rest = shapely.difference(flat[touched], shapely.union_all(before)) if before else flat[touched]
    share = np.zeros(len(flat))
    share[touched] = ratio(shapely.area(shapely.intersection(rest, outline)), shapely.area(rest), 1.0)
    return share.round(9)


def _on_equal_areas(shapes: gpd.GeoSeries, *areas: gpd.GeoSeries) -> list[np.ndarray]:
    """`shapes`, and then each of `areas` as one geometry, in Lambert's cylindrical projection about their middle."""
    middle = middle_longitude(shapely.get_coordinates(shapes.to_crs(LONLAT).array)[:, 0])

    def projected(layer: gpd.GeoSeries) -> np.ndarray:
        # Long edges are cut up first, so that they keep the course that they have in their own CRS.
        if layer.crs.is_projected:
            layer = layer.segmentize(5000 / layer.crs.axis_info[0].unit_conversion_factor)
        lonlat = shapely.segmentize(wrapped(np.asarray(layer.to_crs(LONLAT).array), middle), 0.05)
        flat = gpd.GeoSeries(lonlat, crs=LONLAT).to_crs(f"+proj=cea +lon_0={middle} +datum=WGS84")
        return np.array(flat.make_valid().array)

    outlines = [shapely.union_all(projected(area)) for area in areas]
    shapely.prepare(outlines)
    return [projected(shapes), *outlines]
