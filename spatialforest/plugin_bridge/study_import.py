"""A study file as the panel holds it: layers that QGIS can open, and flat settings."""

import hashlib
import re
import shutil
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
from pyproj import CRS
from pyproj.exceptions import CRSError

from spatialforest.core import Layer, Report, StudyError, changed, flattened, refuse_links, suggestion, tracked
from spatialforest.inputs import (
    COORDINATES,
    FieldReader,
    Request,
    Source,
    as_typed,
    check_crs,
    find_coordinates,
    find_fields,
    is_raster,
    local_path,
    open_sheet,
    parse_numbers,
    parse_scenarios,
    parse_sources,
    plain_layer,
    raster_facts,
    read_geometry,
    unbundled,
)
from spatialforest.output import write_table, writing_to
from spatialforest.plugin_bridge.study_export import MATCHED
from spatialforest.study import copy_example, format_of, model_of, read_document, split_document

_OF_THE_FILE = {"path", "data", "layer", "crs", "encoding", "mode"}  # options that a layer in QGIS has no need of


def open_example(name: str, copies: str) -> dict[str, Any]:
    """Copy an example into the folder `copies`, and open it."""
    copy_example(name, Path(copies))
    return open_study(str(Path(copies, "study.toml")), copies) | {"warnings": []}


def open_study(path: str, copies: str) -> dict[str, Any]:
    """A faulty value does not stop this, so that it can be mended in QGIS. Tables are copied into `copies`."""
    file, report = Path(path).absolute(), Report()
    given, rest = split_document(read_document(file, report), file, report)
    model, number = model_of(rest), format_of(rest)
    rest.pop("format", None)
    layers, (given, implied) = model.schema_for(number).inputs, unbundled(given, model.workbook, file.parent, report)
    sources: list[dict[str, Any]] = []
    parse_scenarios(rest.get("scenarios", {}), report)
    for name in tracked("Reading layers", list(given)):
        if name not in layers:
            report.problem(f"layers.{name}: the model has no such layer. {suggestion(name, layers)}")
            continue
        for source in parse_sources(layers[name], given[name], report) or []:
            with report.gathering():
                copy = Path(copies, f"{name}-{len(sources) + 1}.gpkg")
                sources.append(_opened(layers[name], source, file.parent, copy, report))
    report.stop_on_problems()
    kept = {key: rest.pop(key) for key in ("scenarios", "edits") if key in rest}
    return {
        "format": number,
        "model": rest.pop("model", ""),
        "folder": str(file.parent.absolute()),
        "settings": flattened(changed(implied, rest)),
        "kept": kept,
        "matched": MATCHED.strip().encode() in file.read_bytes().splitlines()[:2],
        "sources": sources,
        "warnings": report.warnings,
    }


def _opened(layer: Layer, source: Source, folder: Path, copy: Path, report: Report) -> dict[str, Any]:
    path = None if source.path is None else local_path(str(source.path), folder)
    options = source.model_dump(exclude=_OF_THE_FILE, exclude_defaults=True)
    for raster in filter(None, [options.get("mask"), *options.get("rasters", {}).values()]):
        raster["path"] = str(local_path(str(raster["path"]), folder))
    title = next(iter(source.products), source.layer or (path.stem if path else layer.name))
    opened = {"role": layer.name, "name": title, "options": options}
    if path and is_raster(path):
        with report.gathering(path.name):
            if source.crs is not None:
                options["crs"], opened["crs"] = source.crs, _as_wkt(source.crs)
            return opened | _as_raster(path, copy.with_suffix("") / path.name)
        return opened
    adapted = source.crs or source.encoding or set(COORDINATES) & set(source.columns)
    if path and not adapted and (name := plain_layer(Request(path, layer.name, source.layer))):
        return opened | {"path": str(path), "layer": name}

    table = _as_layer(layer, source, folder, report)
    refuse_links(copy.parent, copy)
    with writing_to(copy.parent):
        copy.parent.mkdir(parents=True, exist_ok=True)
        write_table(copy, layer.name, table, keys={"FID": "sf_row", "GEOMETRY_NAME": "sf_shape"})
    if path is None:  # it came out of a workbook
        return opened | {"path": str(copy), "layer": layer.name}
    report.warn(f"{path.name} is opened as a copy. If you change that file, open the study again.")
    placing = {name: column for name, column in source.columns.items() if name in COORDINATES}
    options["columns"] = {name: column for name, column in source.columns.items() if name not in placing}
    original = source.model_dump(include={"layer", "crs", "encoding"}, exclude_none=True)
    return opened | {
        "path": str(copy),
        "checksum": hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else "",
        "layer": layer.name,
        "original": original | {"path": str(path), "columns": placing},
    }


def _as_wkt(crs: object) -> str:
    check_crs(crs)
    try:
        return CRS.from_user_input(crs).to_wkt()
    except CRSError as error:
        raise StudyError(f'crs is {crs!r}, which is no known CRS. Give a code, as in "EPSG:25832".') from error


def _as_raster(path: Path, copy: Path) -> dict[str, Any]:
    """QGIS reads the files beside a raster too, whatever they are. So where there are any, it is shown a lone copy."""
    shown = {"path": str(path), "raster": True}
    if raster_facts(path).plain:
        return shown
    refuse_links(copy.parent.parent, copy.parent, copy)
    with writing_to(copy.parent):
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)
    if not raster_facts(copy).plain:
        copy.unlink()
        raise StudyError(
            "it names another file as its overviews, which QGIS would open. Run the study from the command line, "
            "or ask its sender for a GeoTIFF that holds its own overviews."
        )
    return shown | {"path": str(copy), "original": {"path": str(path)}}


def _as_layer(layer: Layer, source: Source, folder: Path, report: Report) -> pd.DataFrame:
    """The source's own columns and units, with its numbers as numbers, and its coordinates as geometry."""
    own = Report(warnings=report.warnings)
    sheet = open_sheet(layer, source, folder, own)
    placing = find_coordinates(sheet, source) if layer.geometry != "none" else {}
    fields = find_fields(sheet, source, layer)
    reader = FieldReader(sheet, source, layer, fields | placing)
    table = pd.DataFrame({header: as_typed(sheet.cells[header]) for header in reader.further}, index=sheet.cells.index)
    for name, header in fields.items():
        table[header] = cells = sheet.cells[header]
        if layer.fields[name].numeric and not pd.api.types.is_numeric_dtype(cells):
            table[header] = _as_numbers(reader, name, cells)
    table = table[[header for header in sheet.cells.columns if header in table]]
    if layer.geometry != "none" and (placing or isinstance(sheet.cells, gpd.GeoDataFrame)):
        table = gpd.GeoDataFrame(table, geometry=read_geometry(reader, needed=False))
    if own.problems:
        raise StudyError(own.problems)
    return table


def _as_numbers(reader: FieldReader, name: str, cells: pd.Series) -> pd.Series:
    """Numbers, or text if some cell is none, or is in per cent. Even then, no other cell is left to be guessed at."""
    kept = parse_numbers(cells).unreadable | cells.astype("str").str.endswith("%")
    numbers = reader.numbers(name, cells.mask(kept))[0]
    return numbers.map(_unmistakable, na_action="ignore").mask(kept, cells) if kept.any() else numbers


def _unmistakable(number: float) -> str:
    """`1.2340`, since `1.234` could be read as thousands."""
    return re.sub(r"(\.\d{3})$", r"\g<1>0", f"{number:.15g}")
