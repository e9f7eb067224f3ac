"""GeoJSON and its relatives. GDAL reads the shapes, and we read what it would change or pass over in silence."""

import json
import re
from dataclasses import dataclass, field
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio
from pyproj import CRS
from pyproj.exceptions import CRSError

from spatialforest.core import StudyError
from spatialforest.inputs.formats.gdal.drivers import json_text, misnamed
from spatialforest.inputs.formats.remote import check_crs
from spatialforest.inputs.formats.request import Cells, Request
from spatialforest.inputs.formats.text import decoded, doubts, encoding_of

EXACT = 2**53  # from here on, a float cannot hold every whole number
_LINKED = "its crs is a link, and a study reads local files only. Save it with an EPSG code."
_OBJECTS = re.compile(r"(?i)Feature(Collection)?|(Multi)?(Point|LineString|Polygon)|GeometryCollection")
_RELATIVES = {
    "TopoJSON": r'"type"\s*:\s*"Topology"',
    "JSONFG": r'"conformsTo"\s*:[^]]*json-fg|"coordRefSys"\s*:',
    "ESRIJSON": r'"geometryType"\s*:\s*"esri|"fieldAliases"\s*:|"features"\s*:\s*\[\s*\{\s*"attributes"'
    r'|"geometry"\s*:\s*\{\s*"(x|paths|rings)"',
}


@dataclass
class _Outline:
    """A file less its coordinates."""

    driver: str = "GeoJSON"
    features: list[Any] | None = None  # None if it is no list of features, or is not strict JSON
    systems: dict[str, None] = field(default_factory=dict)  # the names in its `crs` members

    def note(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        """Take in one JSON object. GDAL takes keys in any case, and ends them at a zero."""
        members = {key: value for key, value in pairs if key != "coordinates"}
        for key, value in pairs:
            if value and key.partition("\0")[0].lower() == "crs":
                if isinstance(value, dict) and re.search(r'(?i)"(href|url)("|\\u0000)', json.dumps(value)):
                    raise StudyError(_LINKED)
                if _OBJECTS.fullmatch(str(members.get("type"))):
                    self.systems[_name_of(value)] = None
        return members


def read_geojson(request: Request) -> Cells:
    """Its one layer."""
    content = request.path.read_bytes()
    encoding = encoding_of(content, request.encoding)
    text = decoded(content, encoding.name)
    if not re.match(r"\s*\{", text) or "gdal_streamed_alg" in text:
        raise misnamed(".geojson")
    outline = _outlined(text)
    options = {"DATE_AS_STRING": "YES"} if outline.driver == "GeoJSON" else {}
    with json_text(text, outline.driver) as named:
        frame = pyogrio.read_dataframe(named, fid_as_index=True, on_invalid="warn", **options)
    cells = Cells(frame, [encoding.name.upper()], doubts(encoding))
    if outline.driver == "GeoJSON":
        _take_crs(cells, list(outline.systems))
        if outline.features is not None:
            _take_values(cells.frame, outline.features)
    return cells


def _outlined(text: str) -> _Outline:
    outline = _Outline()
    try:
        document = json.loads(text, object_pairs_hook=outline.note, strict=False)
    except StudyError:
        raise
    except (ValueError, RecursionError) as error:  # GDAL is more lenient, so we go by the words alone
        spelt = re.sub(r"\\u00([0-7][0-9a-fA-F])", lambda found: chr(int(found[1], 16)), text)
        if all(re.search(rf"""(?i)["']({key})["'\0]""", spelt) for key in ("crs", "href|url")):
            raise StudyError(_LINKED) from error
        if isinstance(error, json.JSONDecodeError) and re.match(r"\x1e?\{", text[error.pos :].lstrip(" \r\n")[:2]):
            outline.driver = "GeoJSONSeq" if error.msg == "Extra data" else outline.driver
        document = {}
    if document.get("type") != "FeatureCollection" or {"conformsTo", "coordRefSys"} & set(document):
        found = (driver for driver, mark in _RELATIVES.items() if re.search(mark, text))
        outline.driver = next(found, outline.driver)
    if isinstance(document.get("features"), list):
        outline.features = document["features"]
    for name in outline.systems:
        check_crs(name)
        if re.match(r"(?i)\s*(/vsi|[\\/]{2}|\w+://(?!(www\.)?opengis\.net/))", name):
            raise StudyError(_LINKED)
    return outline


def _name_of(crs: object) -> str:
    """What a `crs` member calls its system, in the forms of GeoJSON's drafts and the looser ones that people write."""
    if not isinstance(crs, dict):
        return str(crs)
    said = {key.lower(): value for key, value in crs.items()}
    if isinstance(said.get("properties"), dict):
        said = {key.lower(): value for key, value in said["properties"].items()}
    return str(next((said[key] for key in ("name", "urn", "code") if key in said), json.dumps(crs)))


def _take_crs(cells: Cells, names: list[str]) -> None:
    """GDAL takes degrees of WGS 84 if it does not know the `crs`, or if that stands on a feature or a shape."""
    frame = cells.frame
    if not names or not isinstance(frame, gpd.GeoDataFrame):
        return
    try:
        first, *others = (CRS.from_user_input(name) for name in names)
    except CRSError:
        if frame.crs is None or frame.crs.to_epsg() in {4326, 4979}:
            cells.remarks.append(f'its crs, "{names[-1][:80]}", is not known, and is passed over.')
            cells.frame = frame.set_crs(None, allow_override=True)
        return
    if not all(first.equals(other, ignore_axis_order=True) for other in others):
        raise StudyError(f"its features are in several CRSs: {', '.join(names[:3])}. Save them all in one.")
    if frame.crs is None or not first.to_2d().equals(frame.crs.to_2d(), ignore_axis_order=True):
        cells.frame = frame.set_crs(first, allow_override=True)


def _take_values(frame: pd.DataFrame, features: list[Any]) -> None:
    """Put in the features' own ids, and the values that do not survive being given one type for a column."""
    if len(features) > len(frame):  # GDAL passes over a feature whose `type` is misspelt
        odd = [n for n, each in enumerate(features, 1) if not isinstance(each, dict) or each.get("type") != "Feature"]
        raise StudyError(
            f"only {len(frame)} of its {len(features)} features can be read. "
            f'Each needs "type": "Feature", spelt just so. Look at feature {odd[0] if odd else "by feature"}.'
        )
    if len(features) < len(frame) or not all(isinstance(each, dict) for each in features):
        return
    rows: list[dict[str, Any]] = [
        each["properties"] if isinstance(each.get("properties"), dict) else {} for each in features
    ]
    for name in frame.columns.drop("geometry", errors="ignore"):
        values = [row.get(name) for row in rows]
        kinds = set(map(type, values)) - {type(None)}
        if (str in kinds and len(kinds) > 1) or _has_long_number(values):
            frame[name] = _as_written(values, frame.index)
    ids = [each.get("id") for each in features]
    if "id" not in frame and any(each is not None for each in ids):  # GDAL takes a number for a key, and not an id
        frame.insert(0, "id", _as_written(ids, frame.index))


def _has_long_number(values: list[Any]) -> bool:
    return any(type(value) is int and abs(value) >= EXACT for value in values)


def _as_written(values: list[Any], index: pd.Index) -> pd.Series:
    """A whole number that a float cannot hold becomes text."""
    return pd.Series([str(value) if _has_long_number([value]) else value for value in values], index, dtype=object)
