"""`[layers] workbook`: one file that holds many of a model's layers."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from spatialforest.core import Reading, Report, StudyError, listing, prefixed
from spatialforest.inputs.loader import local_path

WORKBOOK = "workbook"


@dataclass(frozen=True)
class Workbook:
    """Layers, as a study takes them, and what else one file says."""

    layers: dict[str, pd.DataFrame]
    settings: dict[str, object]
    remarks: list[str]


def unbundled(
    layers: Mapping[str, object], read: Callable[[Path], Workbook] | None, folder: Path, report: Report
) -> tuple[dict[str, object], dict[str, object]]:
    """`layers` with those of its workbook, but for any that it gives itself, and the settings that follow."""
    if read is None or WORKBOOK not in layers:
        return dict(layers), {}
    written = layers[WORKBOOK]
    if not isinstance(written, str | os.PathLike):
        raise StudyError('layers.workbook takes no options. Write workbook = "world.xlsx".')
    path = local_path(os.fspath(written), folder)
    try:
        workbook = read(path)
    except OSError as error:
        raise StudyError(f"{path.name}: cannot be read: {error.strerror}.") from error
    except StudyError as error:
        raise StudyError(f"{path.name}: {error}") from error
    for remark in workbook.remarks:
        report.warn(prefixed(path.name, remark))
    report.readings.append(Reading(WORKBOOK, path.name, path, {"read as": listing(workbook.layers)}))
    sources = {name: {"data": table, "crs": "EPSG:4326"} for name, table in workbook.layers.items()}
    return {**sources, **{name: source for name, source in layers.items() if name != WORKBOOK}}, workbook.settings
