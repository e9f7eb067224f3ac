"""A sheet's geometry: from its own column, from WKT or from coordinates, in a known CRS and of the right kind."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pyproj import CRS
from pyproj.exceptions import CRSError
from shapely import GeometryType

from spatialforest.arrays import Floats
from spatialforest.inputs.degrees import angle
from spatialforest.inputs.fields import FieldReader, find_column
from spatialforest.inputs.numbers import parse_numbers
from spatialforest.inputs.sheet import Sheet, as_text
from spatialforest.inputs.source import Source
from spatialforest.inputs.wkt import shapes_from_wkt
from spatialforest.schema import Layer
from spatialforest.wording import counted

LONLAT = CRS.from_epsg(4326)
AREA = Layer(name="area", title="Area", meaning="", noun="shape", order=0, geometry="area", fields={})  # bare shapes
ALIASES = {
    "x": ["lon", "longitude", "long", "lng", "easting", "pituusaste", "долгота"],
    "y": ["lat", "latitude", "northing", "leveysaste", "широта"],
    "geometry": ["wkt", "geom"],
}
_FLAT = {"x": ["x", "easting"], "y": ["y", "northing"]}
_DEGREES = {axis: [name for name in ALIASES[axis] if name not in _FLAT[axis]] for axis in "xy"}
_SAME_PLACE = 0.01  # degrees
_POINTS = [GeometryType.POINT, GeometryType.MULTIPOINT]
_LINES = [GeometryType.LINESTRING, GeometryType.MULTILINESTRING]
_POLYGONS = [GeometryType.POLYGON, GeometryType.MULTIPOLYGON]
_ACCEPTED = {
    "point": ("points", _POINTS + _POLYGONS),
    "line": ("lines", _LINES),
    "area": ("polygons or points", _POINTS + _POLYGONS),
}


def middle_longitude(longitudes: Floats) -> float:
    """The meridian opposite the widest stretch of the globe that holds none of `longitudes`."""
    degrees = np.flatnonzero(np.bincount(np.floor(longitudes[np.isfinite(longitudes)]).astype(np.intp) % 360))
    if not len(degrees):
        return 0.0
    gaps = np.diff(degrees, append=degrees[0] + 360)
    return float((degrees[gaps.argmax()] + gaps.max() / 2 + 0.5) % 360 - 180)


def wrapped(shapes: NDArray[np.object_], middle: float) -> NDArray[np.object_]:
    """`shapes`, with their longitudes within 180° of `middle`."""
    if not (np.abs(shapely.bounds(shapes)[:, ::2] - middle) >= 180).any():
        return shapes
    return np.asarray(shapely.transform(shapes, lambda xy: xy - [360, 0] * np.floor((xy[:, :1] - middle) / 360 + 0.5)))


def find_coordinates(sheet: Sheet, source: Source) -> dict[str, str]:
    """The headers of the columns that hold `geometry`, or else `x` and `y`."""
    if isinstance(sheet.cells, gpd.GeoDataFrame) and "x" not in source.columns:
        return {}
    wkt = find_column(sheet, source, "geometry", ALIASES["geometry"])
    if wkt and "x" not in source.columns and sheet.cells[wkt].notna().any():
        return {"geometry": wkt}
    if not {"x", "y"} & set(source.columns) and (pair := _of_two_pairs(sheet, source)):
        return pair
    # A lone X is more often a row number than a longitude.
    paired = sheet.headers_like("x") and sheet.headers_like("y")
    lone = {} if paired else {axis: found[0] for axis in "xy" if (found := sheet.headers_like(*ALIASES[axis]))}
    source = source.model_copy(update={"columns": lone | source.columns})
    x, y = (find_column(sheet, source, axis, ALIASES[axis]) for axis in "xy")
    return {"x": x, "y": y} if x and y else {}


def _of_two_pairs(sheet: Sheet, source: Source) -> dict[str, str]:
    """Of X and Y beside longitude and latitude, the pair that fits the source's `crs`, or else that is in degrees."""
    flat, degrees = (
        {axis: found[0] for axis in "xy" if (found := sheet.headers_like(*names[axis]))} for names in (_FLAT, _DEGREES)
    )
    if len(flat) + len(degrees) < 4:
        return {}
    first, second = (
        np.array([parse_numbers(sheet.cells[header], source.decimal, ".").values for header in pair.values()])
        for pair in (flat, degrees)
    )
    stated = _map_crs(source.crs)
    if stated is not None and stated.is_projected:
        return flat
    if (np.abs(first) > 360).sum() > np.isfinite(first).sum() / 4 or np.isnan(first).all():
        return degrees
    if (np.abs(first - second) > _SAME_PLACE).any():
        sheet.warn(
            f"{' and '.join(flat.values())} are read as the place, although {' and '.join(degrees.values())} say "
            f'otherwise. Choose one pair, as with columns = {{ x = "{degrees["x"]}", y = "{degrees["y"]}" }}.'
        )
    return flat


def _map_crs(written: object) -> CRS | None:
    try:
        crs = CRS.from_user_input(written)
    except CRSError:
        return None
    return crs if crs.is_geographic or crs.is_projected else None


def read_geometry(reader: FieldReader, *, needed: bool) -> gpd.GeoSeries:
    """Each row's shape, or None. Only lines keep their heights, which tell a bridge from a junction."""
    sheet = reader.sheet
    shapes = _shapes(reader)
    if shapes is None:
        if needed:
            how = 'geometry = "…"' if reader.layer.geometry == "line" else 'x = "…", y = "…"'
            sheet.problem(f"no coordinates. {sheet.it_has()} Name their columns with columns = {{ {how} }}.")
        return gpd.GeoSeries([None] * len(sheet.cells), index=sheet.cells.index, crs=LONLAT)
    flat = shapes.force_2d()
    if reader.layer.geometry == "line" and (high := shapes.has_z).any():
        flat[high] = shapely.force_3d(shapes[high].array)  # which drops M values
    shapes = flat
    shapes = shapes.mask(shapes.is_empty, None)
    crs = _crs(reader, shapes)
    if crs is None:
        return shapes.set_crs(LONLAT, allow_override=True)
    shapes = shapes.set_crs(crs, allow_override=True)
    _check_on_earth(sheet, shapes)
    return shapes if sheet.faulty else _of_right_kind(sheet, reader.layer, shapes)


def _shapes(reader: FieldReader) -> gpd.GeoSeries | None:
    sheet, headers = reader.sheet, reader.headers
    if "x" in headers:
        x, y = (_coordinate(reader, axis) for axis in "xy")
        return gpd.GeoSeries.from_xy(x, y).mask(x.isna() | y.isna(), None)
    if "geometry" in headers:
        text = as_text(sheet.cells[headers["geometry"]])
        shapes = shapes_from_wkt(text)
        sheet.refuse(
            text.notna() & shapes.isna(),
            lambda row: f'the geometry "{text[row][:40]}" is not WKT. Write it as in POINT (24.9 60.2).',
        )
        return shapes
    return sheet.cells.geometry if isinstance(sheet.cells, gpd.GeoDataFrame) else None


def _coordinate(reader: FieldReader, axis: str) -> pd.Series:
    """A column of plain numbers, or of degrees, minutes and seconds."""
    header = reader.headers[axis]
    cells, stated = reader.sheet.cells[header], _map_crs(reader.source.crs)
    worded = as_text(cells[reader.parsed(cells).unreadable])
    if worded.empty or (stated is not None and stated.is_projected):
        return reader.numbers(header, cells)[0]
    angles = pd.DataFrame(map(angle, worded), worded.index, ["degrees", "axis"])
    reader.sheet.refuse(
        angles["degrees"].isna(),
        lambda row: f'{header} is "{cells[row]}", which is not a number. Write degrees as 62.1 or as 62°06′00″N.',
    )
    reader.sheet.refuse(
        ~angles["axis"].isin(["", axis]),
        lambda row: f'{header} is "{cells[row]}", so longitude and latitude seem to be swapped. Swap them back.',
    )
    return reader.numbers(header, cells.mask(cells.index.isin(worded.index)))[0].fillna(angles["degrees"])


def _crs(reader: FieldReader, shapes: gpd.GeoSeries) -> CRS | None:
    sheet, source = reader.sheet, reader.source
    own: CRS | None = shapes.crs
    if own is not None and (not (own.is_geographic or own.is_projected) or own.name.startswith("Undefined")):
        own = None
    if source.crs is not None:
        stated = _map_crs(source.crs)
        if stated is None:
            sheet.problem(f'crs is "{source.crs}", which is no map CRS. Give its code, as in crs = "EPSG:3005".')
            return None
        if own is not None and not own.equals(stated, ignore_axis_order=True):
            sheet.warn(f"read as {stated.name}, as crs says, although the file says {own.name}.")
        return stated.to_2d()
    if own is not None:
        return own.to_2d()
    x, y = np.abs(shapely.get_coordinates(shapes.array)).T
    if len(x) and np.median(np.maximum(x, y)) > 360:
        others = [found[0] for axis in "xy" if (found := sheet.headers_like(*_DEGREES[axis]))]
        cure = (
            f' Or use columns = {{ x = "{others[0]}", y = "{others[1]}" }}.'
            if len(others) == 2 and "geometry" in reader.headers
            else ""
        )
        sheet.problem(f'it has no CRS, and its coordinates are not degrees. Give it, as in crs = "EPSG:3005".{cure}')
        return None
    if len(x) and not any(sheet.headers_like(word) for word in ALIASES["x"] if word != "easting"):
        sheet.warn('it has no CRS, and is read as longitude and latitude. Confirm that with crs = "EPSG:4326".')
    return LONLAT


def _check_on_earth(sheet: Sheet, shapes: gpd.GeoSeries) -> None:
    lonlat, owner = shapely.get_coordinates(shapes.to_crs(LONLAT).array, return_index=True)
    off = ~((np.abs(lonlat[:, 0]) <= 360) & (np.abs(lonlat[:, 1]) <= 90))

    def message(row: int) -> str:
        x, y = shapely.get_coordinates(shapes[row])[0]
        swapped = abs(x) <= 90 < abs(y) <= 180
        cure = "Longitude and latitude seem to be swapped." if swapped else "Correct it, or give the right crs."
        return f"the place ({x:.10g}, {y:.10g}) is not on Earth in {shapes.crs.name}. {cure}"

    sheet.refuse(pd.Series(np.isin(np.arange(len(shapes)), owner[off]), index=shapes.index), message)


def _gathered(collection: shapely.GeometryCollection, layer: Layer) -> shapely.Geometry:
    """A collection's lines, or else its polygons or points, as one shape. KML adds a point for the label."""
    parts = shapely.get_parts(shapely.get_parts(collection))
    joins = (
        {1: shapely.multilinestrings}
        if layer.geometry == "line"
        else {2: shapely.multipolygons, 0: shapely.multipoints}
    )
    for dimension, join in joins.items():
        if len(own := parts[(shapely.get_dimensions(parts) == dimension) & (shapely.get_type_id(parts) < 4)]):
            return join(own)
    return collection


def _of_right_kind(sheet: Sheet, layer: Layer, shapes: gpd.GeoSeries) -> gpd.GeoSeries:
    wanted, accepted = _ACCEPTED[layer.geometry]
    shapes = shapes.copy()
    if (mixed := shapes.geom_type == "GeometryCollection").any():
        shapes[mixed] = [_gathered(shape, layer) for shape in shapes[mixed]]
    kind = pd.Series(shapely.get_type_id(shapes.array), index=shapes.index)
    sheet.refuse(
        shapes.notna() & ~kind.isin(accepted),
        lambda row: f"it is a {shapes[row].geom_type}, but {layer.name} needs {wanted}.",
    )
    broken = kind.isin(_POLYGONS) & ~shapes.is_valid
    if broken.any():
        sheet.warn(f"repaired {counted(int(broken.sum()), 'invalid polygon')}: {sheet.rows(broken)}.", broken)
        shapes[broken] = shapely.make_valid(shapes[broken].array, method="structure", keep_collapsed=False)
    spread = (kind == GeometryType.MULTIPOINT) | (kind.isin(_POLYGONS) & (layer.geometry == "point"))
    if spread.any():
        if (shapely.get_num_coordinates(shapes[spread].array) > 1).any():
            sheet.warn(f"each {layer.noun} that is not one point stands at a point inside its shape.")
        shapes[spread] = shapes[spread].representative_point()
    return shapes.mask(shapes.is_empty, None)
