"""From a path or a frame to a sheet of cells."""

import hashlib
import json
import re
import warnings
from collections.abc import Collection
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from spatialforest.errors import Report, StudyError
from spatialforest.inputs.delimited import read_delimited
from spatialforest.inputs.sheet import Sheet, as_text
from spatialforest.inputs.source import Source
from spatialforest.wording import listing, suggestion

TEXT = (".csv", ".tsv", ".txt")
GIS = (".gpkg", ".shp", ".zip", ".geojson", ".json", ".fgb", ".gdb")


def read_sheet(name: str, source: Source, folder: Path, headers: Collection[str], report: Report) -> Sheet:
    """The cells of `source`. `headers` are those that might be in it, by which a table's header row is known."""
    if source.data is not None:
        return _from_frame(name, source.data, report)
    path = local_path(str(source.path), folder)
    # Messages go into a page that is passed around, so they leave out a full path.
    label = path.name if Path(str(source.path)).is_absolute() else str(source.path)
    label += f", layer {source.layer}" if source.layer else ""
    try:
        if path.suffix.lower() in TEXT:
            cells, separator = read_delimited(path, source.encoding, headers)
            return Sheet(label, cells, report, "row", _checksum(path), semicolons=separator == ";")
        if path.suffix.lower() in GIS:
            cells, remarks = _read_gis(name, path, source)
            sheet = Sheet(label, _numbered(cells), report, "feature", _checksum(path))
            for remark in remarks:
                sheet.warn(remark)
            return sheet
    except OSError as error:
        raise StudyError(f"{label}: cannot be read: {error.strerror}.") from error
    except StudyError as error:
        raise StudyError(f"{label}: {problem}" for problem in error.problems) from error
    raise StudyError(f"{label}: this kind of file cannot be read. Save it as one of: {listing(TEXT + GIS)}.")


def gdal_layer(name: str, path: Path, source: Source) -> str | None:
    """The layer of `path` that `source` means, if it has geometry and any program with GDAL would read it as we do."""
    if path.suffix.lower() not in GIS:
        return None
    try:
        layer = _chosen_layer(name, path, source.layer)
        return layer if pyogrio.read_info(path, layer=layer)["geometry_type"] else None
    except (StudyError, DataSourceError, DataLayerError):  # `read_sheet` has the words for these
        return None


def local_path(written: str, folder: Path) -> Path:
    """The existing file that `written` names, relative to `folder`."""
    if re.match(r"\w\w+://|[/\\]vsi", written):
        raise StudyError(f"{written}: a study reads local files only. Download it, and give its path.")
    path = folder / written.replace("\\", "/")
    try:
        if path.exists():
            return path.absolute()
        beside = [other.name for other in path.parent.glob("*") if other.suffix.lower() in TEXT + GIS]
    except (OSError, ValueError):
        beside = []
    cure = suggestion(path.name, sorted(beside)) if beside else "Correct the path."
    raise StudyError(f"{written}: no such file in {path.parent.absolute()}. {cure}")


def _from_frame(name: str, frame: pd.DataFrame, report: Report) -> Sheet:
    if named := [level for level in frame.index.names if level is not None and level not in frame.columns]:
        frame = frame.reset_index(named)
    if frame.columns.has_duplicates:
        raise StudyError(f"{name}: two columns are named {frame.columns[frame.columns.duplicated()][0]}. Rename one.")
    cells = _numbered(frame)
    return Sheet(name, cells, report, "row", frame_checksum(cells))


def frame_checksum(cells: pd.DataFrame) -> str:
    """SHA-256 of a frame's headers, CRS and cells."""
    stored = cells.to_wkb(hex=True) if isinstance(cells, gpd.GeoDataFrame) else cells
    digest = hashlib.sha256(repr((list(cells.columns), str(getattr(cells, "crs", "")))).encode())
    digest.update(pd.util.hash_pandas_object(pd.DataFrame(stored).apply(as_text)).to_numpy().tobytes())
    return digest.hexdigest()


def _numbered(frame: pd.DataFrame) -> pd.DataFrame:
    """A copy with rows numbered from 1, headers as text, and its geometry, if any, under `geometry`."""
    if isinstance(frame, gpd.GeoDataFrame):
        active = frame.active_geometry_name
        if active is None:
            frame = pd.DataFrame(frame)
        elif active != "geometry":
            frame = frame.drop(columns="geometry", errors="ignore").rename_geometry("geometry")
    return frame.rename(columns=str).set_axis(pd.RangeIndex(1, len(frame) + 1))


def _read_gis(name: str, path: Path, source: Source) -> tuple[pd.DataFrame, list[str]]:
    try:
        with warnings.catch_warnings(record=True) as remarks:
            warnings.simplefilter("always")
            layer = _chosen_layer(name, path, source.layer)
            cells = pyogrio.read_dataframe(path, layer=layer, encoding=source.encoding, on_invalid="warn")
    except (UnicodeDecodeError, LookupError) as error:
        raise StudyError('its text cannot be decoded. Name its encoding, as in encoding = "cp1251".') from error
    except (DataSourceError, DataLayerError) as error:
        detail = str(error).replace(str(path), path.name).split(";")[0].rstrip(".")
        raise StudyError(f"cannot be read ({detail}). Open it in QGIS, and save it again.") from error
    if path.suffix.lower() in {".geojson", ".json"}:
        _check_none_skipped(path, len(cells))
    return cells, [str(remark.message) for remark in remarks if remark.category in {RuntimeWarning, UserWarning}]


def _check_none_skipped(path: Path, read: int) -> None:
    """GDAL passes over a GeoJSON feature whose `type` is misspelt, and says nothing."""
    try:
        features = json.loads(path.read_text("utf-8-sig", "replace"))["features"]
    except (ValueError, KeyError, TypeError):  # another kind of JSON, which GDAL has read in its own way
        return
    if isinstance(features, list) and len(features) > read:
        odd = [n for n, each in enumerate(features, 1) if not isinstance(each, dict) or each.get("type") != "Feature"]
        raise StudyError(
            f"only {read} of its {len(features)} features can be read. "
            f'Each needs "type": "Feature", spelt just so. Look at feature {listing(odd) or "by feature"}.'
        )


def _chosen_layer(name: str, path: Path, wanted: str | None) -> str:
    layers = [str(layer) for layer, _ in pyogrio.list_layers(path) if layer != "layer_styles"]
    if wanted is not None and wanted not in layers:
        raise StudyError(f"there is no such layer. {suggestion(wanted, layers)}")
    if wanted is not None or name in layers:
        return wanted or name
    if not layers:
        raise StudyError("it has no layers. Give another file.")
    if len(layers) > 1:
        raise StudyError(f'it has several layers: {listing(layers)}. Name one with layer = "{layers[0]}".')
    return layers[0]


def _checksum(path: Path) -> str:
    """SHA-256 of the file, or of all the files of a Shapefile or geodatabase one after another."""
    parts = sorted(path.iterdir()) if path.is_dir() else [path]
    if path.suffix.lower() == ".shp":
        parts += [part for suffix in (".dbf", ".prj", ".cpg") if (part := path.with_suffix(suffix)).exists()]
    digest = hashlib.sha256()
    for part in parts:
        with part.open("rb") as file:
            while block := file.read(1 << 20):
                digest.update(block)
    return digest.hexdigest()
