"""GeoPackage, Shapefile, GeoJSON, FlatGeobuf, KML and File Geodatabase, through GDAL."""

import json
import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from spatialforest.errors import StudyError
from spatialforest.gdal_paths import for_gdal
from spatialforest.inputs.formats import shapefile
from spatialforest.inputs.formats.reading import Cells, Request, check_bytes, check_columns
from spatialforest.inputs.formats.text import Encoding, blocks, decoded, doubts, encoding_of
from spatialforest.inputs.sheet import plain

# GDAL goes by a file's content, and some of its formats lead on to other files and hosts. So each must start as named.
_KINDS = {
    ".gpkg": ("GeoPackage", rb"SQLite format 3"),
    ".shp": ("Shapefile", rb"\0\0\x27\x0a"),
    ".fgb": ("FlatGeobuf", rb"fgb"),
    ".gdb": ("File Geodatabase", rb""),
    ".kml": ("KML", rb"(?s)(?!.*<OGR).*<(\w+:)?kml\b"),
    ".geojson": ("GeoJSON", rb""),
    ".json": ("GeoJSON", rb""),
}
SUFFIXES = tuple(_KINDS)
_JSON = (".geojson", ".json")
_OF_KML = ["timestamp", "begin", "end", "altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon"]
_UNREMARKABLE = "Measured (M)|Several features with id|Non-conformant content|user_version"


@contextmanager
def _opened(path: Path) -> Iterator[tuple[Path, list[warnings.WarningMessage]]]:
    title, start = _KINDS[path.suffix.lower()]
    if path.suffix.lower() == ".shp":
        shapefile.check_parts(path)
    if not (path.is_dir() if path.suffix.lower() == ".gdb" else re.match(start, _head(path))):
        raise StudyError(f"it is no {title}, though it is named like one. Open it in QGIS, and save it again.")
    with for_gdal(path) as named, warnings.catch_warnings(record=True) as remarks:
        warnings.simplefilter("always")
        try:
            yield named, remarks
        except (DataSourceError, DataLayerError) as error:
            detail = (
                re.sub(r"/vsimem/\w+", path.name, str(error).replace(str(named), path.name)).split(";")[0].rstrip(".")
            )
            raise StudyError(f"cannot be read ({detail}). Open it in QGIS, and save it again.") from error
        except (UnicodeDecodeError, LookupError) as error:
            raise StudyError('its text cannot be decoded. Name its encoding, as in encoding = "cp1251".') from error


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        head = file.read(4096)
    return head.replace(b"\0", b"") if path.suffix.lower() == ".kml" else head


def _kml_as_utf8(path: Path, stated: str | None) -> tuple[bytes, Encoding]:
    """GDAL reads no other encoding."""
    content = path.read_bytes()
    declared = re.match(rb'<\?xml[^>]*encoding="(?!utf)([\w-]+)"', content, re.IGNORECASE)
    encoding = encoding_of(content, stated or (declared[1].decode() if declared else None))
    return re.sub(r"^<\?xml[^>]*>", '<?xml version="1.0"?>', decoded(content, encoding.name)).encode(), encoding


def _read_kml(request: Request) -> Cells:
    content, encoding = _kml_as_utf8(request.path, request.encoding)
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch, f"{request.path.stem.replace('!', '')}.kml")
        copy.write_bytes(content)
        cells = _read_layer(replace(request, path=copy), copy)
    remarks, marks = doubts(encoding), content.count(b"<Placemark")
    if marks > len(cells.frame) and request.layer is None:
        remarks.append(
            f"only {len(cells.frame):,} of its {marks:,} places are read. Each folder is a layer of its own."
        )
    blank = [name for name in ("id", "Name", "description") if name in cells.frame and cells.frame[name].isna().all()]
    return Cells(cells.frame.drop(columns=[*_OF_KML, *blank], errors="ignore"), cells.how, remarks)


def layer_names(path: Path) -> list[str]:
    """Its layers and tables."""
    if path.suffix.lower() in (*_JSON, ".shp"):
        return [path.stem]
    with _opened(path) as (named, _):
        return [str(layer) for layer, _ in pyogrio.list_layers(named) if layer != "layer_styles"]


def plain_layer(request: Request) -> str | None:
    """The name of the layer that is meant, if it has geometry, and any program with GDAL would read it as we do."""
    path, suffix = request.path, request.path.suffix.lower()
    if suffix not in _KINDS or suffix == ".kml":
        return None
    try:
        with _opened(path) as (named, _):
            if suffix in _JSON or (suffix == ".shp" and ".cpg" not in shapefile.parts_of(path)):
                ours = read_gdal(request)  # the text may need a guess, and the ids our help
                if ours.remarks or not ours.frame.reset_index(drop=True).equals(pyogrio.read_dataframe(named)):
                    return None
            info = pyogrio.read_info(
                named, layer=None if suffix in (*_JSON, ".shp") else request.chosen_layer(layer_names(path))
            )
    except StudyError:  # reading it will give the message
        return None
    return str(info["layer_name"]) if info["geometry_type"] and named == path else None


def read_gdal(request: Request) -> Cells:
    """One layer."""
    path, suffix = request.path, request.path.suffix.lower()
    if suffix in (*_JSON, ".kml"):
        _count_features(request, b"<Placemark" if suffix == ".kml" else b'"geometry"')
    with _opened(path) as (named, remarks):
        if suffix in _JSON:
            cells = _read_json(request)
        elif suffix == ".kml":
            cells = _read_kml(request)
        elif suffix == ".shp":
            cells = shapefile.read_shapefile(request, named)
        else:
            cells = _read_layer(request, named)
    check_columns(len(cells.frame.columns))
    cells.how.insert(0, _KINDS[suffix][0])
    said = [str(remark.message) for remark in remarks if remark.category in {RuntimeWarning, UserWarning}]
    cells.remarks += [remark for remark in said if not any(words in remark for words in _UNREMARKABLE.split("|"))]
    return cells


def _count_features(request: Request, word: bytes) -> None:
    """GDAL would read all of such a file to count them."""
    check_bytes(request.path.stat().st_size)
    count = 0
    for block in blocks(request.path):
        count += block.count(word)
        if request.layer is None:
            request.check_rows(count)


def _read_layer(request: Request, named: Path) -> Cells:
    layer = request.chosen_layer(layer_names(request.path))
    info = pyogrio.read_info(named, layer=layer)
    request.check_rows(info["features"])
    # GDAL does not count a layer's key among its columns.
    key = info["fid_column"] if plain(info["fid_column"] or "") in request.headers - {""} else None
    frame = pyogrio.read_dataframe(named, layer=layer, fid_as_index=bool(key), on_invalid="warn")
    if key and key not in frame:
        frame.insert(0, key, frame.index)
    return Cells(frame, [f"layer {layer}"])


def _read_json(request: Request) -> Cells:
    content = request.path.read_bytes()
    encoding = encoding_of(content, request.encoding)
    text = decoded(content, encoding.name)
    if not re.match(r"\s*\{", text) or "gdal_streamed_alg" in text:
        raise StudyError("it is no GeoJSON, though it is named like one. Open it in QGIS, and save it again.")
    if re.search(r'(?i)"crs"\s*:\s*\{[^}]*"(href|url)"', text):
        raise StudyError("its crs is a link, and a study reads local files only. Save it with an EPSG code.")
    frame = pyogrio.read_dataframe(text.encode(), fid_as_index=True, on_invalid="warn")
    numbered = "id" not in frame and re.search(r'"id"\s*:\s*\d', text)  # GDAL takes a number for a key, and not an id
    if numbered or text.count('"geometry"') > len(frame):
        frame = _checked_against(frame, text)
    return Cells(frame, [encoding.name.upper()], doubts(encoding))


def _checked_against(frame: pd.DataFrame, text: str) -> pd.DataFrame:
    """With the features' own ids. GDAL passes over a feature whose `type` is misspelt, and says nothing."""
    try:
        features = json.loads(text)["features"]
    except (
        ValueError,
        KeyError,
        TypeError,
        RecursionError,
    ):  # another kind of JSON, which GDAL has read in its own way
        return frame
    if not isinstance(features, list):
        return frame
    if len(features) > len(frame):
        odd = [n for n, each in enumerate(features, 1) if not isinstance(each, dict) or each.get("type") != "Feature"]
        raise StudyError(
            f"only {len(frame)} of its {len(features)} features can be read. "
            f'Each needs "type": "Feature", spelt just so. Look at feature {odd[0] if odd else "by feature"}.'
        )
    ids = [each.get("id") if isinstance(each, dict) else None for each in features]
    if "id" not in frame and len(ids) == len(frame) and any(each is not None for each in ids):
        frame.insert(0, "id", pd.Series(ids, index=frame.index, dtype=object))
    return frame
