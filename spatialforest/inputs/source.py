"""A layer's source: where its rows are, and how to adapt a file that was made for something else."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from spatialforest.core import Layer, Report, reason, suggestion


class Source(BaseModel):
    """One entry of `[layers]`."""

    model_config = ConfigDict(frozen=True, extra="forbid", arbitrary_types_allowed=True, allow_inf_nan=False)

    path: str | Path | None = None
    data: pd.DataFrame | None = None
    layer: str | None = None
    columns: dict[str, Any] = {}
    where: dict[str, Any] = {}
    defaults: dict[str, Any] = {}
    units: dict[str, str] = {}
    scale: dict[str, Annotated[float, Field(gt=0)]] = {}
    crs: Any = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    mode: str | None = None
    grid_km: Annotated[float, Field(gt=0)] | None = None
    codes: dict[str, dict[Any, Any]] = {}


COORDINATES = ("x", "y", "geometry")  # what `columns` may map besides a layer's fields


def parse_sources(layer: Layer, given: object, report: Report) -> list[Source] | None:
    """The sources that a path, a frame, a table or a list of these stands for. None if any is faulty."""
    before = len(report.problems)
    entries = given if isinstance(given, list | tuple) and given else [given]
    sources = [source for entry in entries if (source := _parsed(layer, entry, report))]
    return sources if len(report.problems) == before and len(sources) == len(entries) else None


def _parsed(layer: Layer, entry: object, report: Report) -> Source | None:
    place = f"layers.{layer.name}"
    if isinstance(entry, pd.DataFrame):
        entry = {"data": entry}
    elif isinstance(entry, str | os.PathLike):
        entry = {"path": os.fspath(entry)}
    if not isinstance(entry, Mapping) or ("path" in entry) == ("data" in entry):
        report.problem(f'{place}: give a file, as in {layer.name} = "{layer.name}.gpkg", or a table with a path.')
        return None
    try:
        source = Source.model_validate(dict(entry))
    except ValidationError as error:
        for fault in error.errors():
            key = ".".join(str(part) for part in fault["loc"][:2] if "[" not in str(part))
            if fault["type"] == "extra_forbidden":
                report.problem(f"{place}: there is no option {key}. {suggestion(key, Source.model_fields)}")
            else:
                report.problem(f"{place}: {key} is {fault['input']!r}, but {reason(fault)}.")
        return None
    if source.mode is not None:
        forced = {"columns": source.columns | {"mode": False}, "defaults": source.defaults | {"mode": source.mode}}
        source = source.model_copy(update=forced)
    _check_names(layer, source, report)
    return source


def _check_names(layer: Layer, source: Source, report: Report) -> None:
    place = f"layers.{layer.name}"
    numeric = [name for name, field in layer.fields.items() if field.numeric]
    allowed = {"columns": [*layer.fields, *COORDINATES], "defaults": layer.fields, "units": numeric, "scale": numeric}
    allowed["codes"] = layer.fields
    for option, names in allowed.items():
        for name in getattr(source, option):
            if name not in names:
                kind = "numeric field" if name in layer.fields else "field"
                report.problem(f"{place}: {option} names {name}, which is no {kind} of ours. {suggestion(name, names)}")
    for name, column in source.columns.items():
        if column is not False and not isinstance(column, str):
            report.problem(f"{place}: columns.{name} is {column!r}. Give a column's name in quotes, or false.")
    for name, value in source.defaults.items():
        if not pd.api.types.is_scalar(value):
            report.problem(f"{place}: defaults.{name} is {value!r}. Give one value.")
    for name, codes in source.codes.items():
        if not all(map(pd.api.types.is_scalar, codes.values())):
            report.problem(f'{place}: codes.{name} is {codes!r}. Give one value for each code, as in {{ F = "yes" }}.')
