"""A table's columns of coordinates, in metres, degrees, or degrees, minutes and seconds."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS
from pyproj.exceptions import CRSError

from spatialforest.inputs.cells.columns import find_column
from spatialforest.inputs.cells.fields import FieldReader
from spatialforest.inputs.cells.numbers import parse_numbers
from spatialforest.inputs.cells.sheet import Sheet, as_text
from spatialforest.inputs.source import Source

_SIDES = {"n": ("y", 1), "s": ("y", -1), "e": ("x", 1), "w": ("x", -1)}
_RESPELT = {r"с\.? ?ш\.?": "n", r"ю\.? ?ш\.?": "s", r"в\.? ?д\.?": "e", r"з\.? ?д\.?": "w", "−": "-", ",": "."}
_NUMBER = r"\d{1,3}(?:\.\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[nsew+-]?)\s*(?P<degrees>{_NUMBER})"
    rf"(?:\s*[°º˚d: -]\s*(?:(?P<minutes>{_NUMBER})"
    rf"(?:\s*(?:[′'’´: -]\s*(?:(?P<seconds>{_NUMBER})\s*(?:[″\"”]|[′'’´]{{2}})?)?|m\s*(?:(?P<spelt>{_NUMBER})s)?))?)?)?"
    r"\s*(?P<after>[nsew]?)",
    re.ASCII,
)
ALIASES = {
    "x": ["lon", "longitude", "long", "lng", "easting", "pituusaste", "долгота"],
    "y": ["lat", "latitude", "northing", "leveysaste", "широта"],
    "geometry": ["wkt", "geom"],
}
_FLAT = {"x": ["x", "easting"], "y": ["y", "northing"]}
DEGREES = {axis: [name for name in ALIASES[axis] if name not in _FLAT[axis]] for axis in "xy"}
_SAME_PLACE = 0.01  # degrees


def angle(text: str) -> tuple[float, str]:
    """The decimal degrees that `text` spells, or NaN, and `x` or `y` if a letter says which of the two it is."""
    text = text.lower()
    for pattern, letter in _RESPELT.items():
        text = re.sub(pattern, letter, text)
    found = _ANGLE.fullmatch(text[:60])
    if not found or (found["before"] and found["after"]):
        return np.nan, ""
    parts = [part for name in ("degrees", "minutes", "seconds", "spelt") if (part := found[name])]
    if any("." in part for part in parts[:-1]) or any(float(part) >= 60 for part in parts[1:]):
        return np.nan, ""
    side = found["before"] or found["after"]
    axis, sign = _SIDES.get(side, ("", -1 if side == "-" else 1))
    return sign * sum(float(part) / 60**place for place, part in enumerate(parts)), axis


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
        {axis: found[0] for axis in "xy" if (found := sheet.headers_like(*names[axis]))} for names in (_FLAT, DEGREES)
    )
    if len(flat) + len(degrees) < 4:
        return {}
    first, second = (
        np.array([parse_numbers(sheet.cells[header], source.decimal, ".").values for header in pair.values()])
        for pair in (flat, degrees)
    )
    stated = map_crs(source.crs)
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


def map_crs(written: object) -> CRS | None:
    """The CRS that a source names, if it is one that a map can be in."""
    try:
        crs = CRS.from_user_input(written)
    except CRSError:
        return None
    return crs if crs.is_geographic or crs.is_projected else None


def read_coordinate(reader: FieldReader, axis: str) -> pd.Series:
    """A column of plain numbers, or of degrees, minutes and seconds."""
    header = reader.headers[axis]
    cells, stated = reader.sheet.cells[header], None if reader.source.crs is None else map_crs(reader.source.crs)
    unreadable = reader.parsed(cells).unreadable
    if not unreadable.any() or (stated is not None and stated.is_projected):
        return reader.numbers(header, cells)[0]
    worded = as_text(cells[unreadable])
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
