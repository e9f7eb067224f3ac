"""All that `check` finds, whether or not the study can run: as text, and as map layers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from spatialforest.core import LONLAT, Located, Report, StudySettings, changed, load_schema
from spatialforest.models import Findings
from spatialforest.output import Contents, check_replaceable, finished, write_file, write_layers, writing_to
from spatialforest.study.study import Study
from spatialforest.study.toml_reader import read_document, setup_of, study_file
from spatialforest.version import VERSION

CHECK = "check.gpkg"
_MOST_POINTS = 10_000  # for one message


@dataclass
class Checked:
    """A study that could not be read has no `outline`, and no findings."""

    report: Report = field(default_factory=Report)
    outline: str = ""
    findings: Findings = field(default_factory=Findings)

    def lines(self) -> Iterator[str]:
        """What was read and how, and then what the model found."""
        yield from filter(None, [self.outline])
        for reading in self.report.readings:
            yield f"\n{reading.layer}: {reading.label}"
            yield from (f"  {name:<10}{fact}" for name, fact in reading.facts.items())
        for heading, rows in self.findings.facts.items():
            yield f"\n{heading}"
            names, figures = (max(len(row[column]) for row in rows) for column in (0, 1))
            yield from (f"  {name:<{names}}  {figure:>{figures}} {rest}".rstrip() for name, figure, rest in rows)

    def write(self, folder: Path) -> Path:
        """Write the messages and the findings as styled layers."""
        schema = load_schema(("check",), StudySettings)
        tables = {
            name: table
            for name, table in {"problems": _messages(self.report), **self.findings.tables}.items()
            if len(table)
        }
        tables = finished(schema, tables or {"problems": _messages(self.report)}, {})
        contents = Contents(schema.results, tables, {"currency": ""}, (), {}, VERSION)
        with writing_to(folder):
            check_replaceable(folder, [CHECK], self.report.paths)
        write_file(folder / CHECK, partial(write_layers, contents))
        return folder / CHECK


def check_study(path: Path, changes: Mapping[str, Any]) -> Checked:
    """Go as far as the study allows."""
    checked, file = Checked(), study_file(path)
    report = checked.report
    with report.gathering():
        setup = setup_of(changed(read_document(file, report), changes), file, report)
        checked.outline = repr(Study._of(setup))  # noqa: SLF001
        if (case := setup.survey(report)) is not None:
            checked.findings = setup.model.inspect(case)
    return checked


def _messages(report: Report) -> gpd.GeoDataFrame:
    rows: list[tuple[object, ...]] = []
    for kind, messages in (("problem", report.problems), ("warning", report.warnings)):
        for message in messages:
            place = message.place if isinstance(message, Located) else None
            shapes = place.shapes.dropna().iloc[:_MOST_POINTS] if place and place.shapes is not None else None
            if place and shapes is not None and len(shapes := _on_earth(shapes)):
                rows += [
                    (kind, place.layer, row if place.rows else None, str(message), spot) for row, spot in shapes.items()
                ]
            else:
                rows.append(
                    (kind, place and place.layer, next(iter(place.rows), None) if place else None, str(message), None)
                )
    table = pd.DataFrame(rows, columns=["kind", "layer", "row", "message", "geometry"])
    return gpd.GeoDataFrame(table.astype({"row": float}), geometry=gpd.GeoSeries(table["geometry"]), crs=LONLAT)


def _on_earth(shapes: gpd.GeoSeries) -> gpd.GeoSeries:
    """A point in degrees on each of the shapes that has a place."""
    finite = shapes[np.isfinite(shapely.bounds(shapes.array)).all(axis=1)]
    points = finite.make_valid().representative_point().to_crs(LONLAT)
    return points[points.y.abs() <= 90]
