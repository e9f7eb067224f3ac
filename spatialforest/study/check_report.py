"""All that `check` finds, whether or not the study can run: as text, and as map layers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from spatialforest.core import LONLAT, Located, Place, Report, StudySettings, changed, load_schema
from spatialforest.models import Findings
from spatialforest.output import (
    Contents,
    check_replaceable,
    features_of,
    finished,
    write_file,
    write_layers,
    writing_to,
)
from spatialforest.study.study import Study
from spatialforest.study.toml_reader import read_document, setup_of, study_file
from spatialforest.version import VERSION

CHECK = "check.gpkg"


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
    """A row for each feature of each message, and one for a message that has none."""
    parts = [pd.DataFrame(columns=["kind", "message", "row", "geometry"])] * (not report.problems + report.warnings)
    for kind, messages in (("problem", report.problems), ("warning", report.warnings)):
        for message in messages:
            located = message if isinstance(message, Located) else Located.at(Place(""), message)
            rows, place = features_of(located), located.place
            rows = rows if len(rows) else pd.DataFrame({"layer": [place.layer or None], "geometry": None})
            parts.append(rows.assign(kind=kind, message=str(message), row=pd.Series(place.rows, dtype=float)))
    table = pd.concat(parts, ignore_index=True)
    return gpd.GeoDataFrame(table.astype({"row": float}), geometry=gpd.GeoSeries(table["geometry"]), crs=LONLAT)
