"""A study: checked layers and settings, ready to run."""

from collections.abc import Mapping
from copy import copy
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from spatialforest.errors import Report, StudyError
from spatialforest.inputs.layers import read_layers
from spatialforest.models import MODELS
from spatialforest.models.model import Model
from spatialforest.output.contents import Contents, finished
from spatialforest.result import Result
from spatialforest.settings import changed, validated
from spatialforest.version import VERSION
from spatialforest.wording import counted, suggestion

if TYPE_CHECKING:
    import networkx as nx


class Study:
    """Layers and settings. A study never changes, and never changes the frames that it is given.

    Each keyword is a layer or a setting of `study.toml`. A layer is a GeoDataFrame, a DataFrame, a path, a dict of
    the options of a source (with the frame under `data`), or a list of these:

        Study(mills=mills, markets="towns.gpkg", network=[roads, {"data": rail, "mode": "rail"}], currency="EUR")

    Raises:
        StudyError: with every problem in the input.
    """

    def __init__(self, **layers_and_settings: object) -> None:
        given = {name: value for name, value in layers_and_settings.items() if value is not None}
        settings = _model_of(given).settings.model_fields
        values = {name: value for name, value in given.items() if name in settings}
        self._read({name: value for name, value in given.items() if name not in settings}, values, Path(), Report())

    @classmethod
    def _from_parts(cls, layers: Mapping[str, object], values: Mapping[str, Any], folder: Path, report: Report) -> Self:
        study = cls.__new__(cls)
        study._read(layers, values, folder, report)  # noqa: SLF001
        return study

    def _read(self, layers: Mapping[str, object], values: Mapping[str, Any], folder: Path, report: Report) -> None:
        self._values = changed({}, values)
        self._model = model = _model_of(values)
        settings = validated(model.settings, self._values, report)
        self._inputs = read_layers(model.schema.inputs, layers, folder, report)
        if model.one_of and not set(model.one_of) & set(layers):
            report.problem(f"The study has no {' and no '.join(model.one_of)}. Add one of them under [layers].")
        # Alone, a clash between layers and settings waits for the run, since `set` may yet mend it.
        if report.problems and settings is not None:
            model.check(self._inputs.tables, settings, report)
        report.stop_on_problems()
        self._settings: Any = settings
        self._warnings = tuple(report.warnings)

    def set(self, changes: Mapping[str, Any]) -> Self:
        """A new study with other settings, by their dotted keys: `study.set({"costs.wage": 900})`."""
        study, report = copy(self), Report()
        study._values = changed(self._values, changes)  # noqa: SLF001
        if _model_of(study._values) != self._model:  # noqa: SLF001
            report.problem("The model of a study cannot be changed, since each has its own layers. Make a new study.")
        study._settings = validated(self._model.settings, study._values, report)  # noqa: SLF001
        report.stop_on_problems()
        return study

    def check(self) -> list[str]:
        """The warnings that the input and its routes give, with nothing allocated."""
        report = self._checked()
        self._model.survey(self._inputs.tables, self._settings, report)
        return report.warnings

    def run(self, *, solver: str | None = None, years: int | None = None, seed: int | None = None) -> Result:
        """Run the model. The arguments override the study's settings for this run."""
        overrides = {"allocation.solver": solver, "years": years, "seed": seed}
        return self.set({key: value for key, value in overrides.items() if value is not None})._run()  # noqa: SLF001

    def _run(self) -> Result:
        report, schema, inputs = self._checked(), self._model.schema, self._inputs
        tables = finished(schema, self._model.run(inputs.tables, self._settings, report), inputs.tables)
        settings = self._settings.model_dump(mode="json")
        return Result(Contents(schema.results, tables, settings, tuple(report.warnings), inputs.checksums, VERSION))

    def graph(self) -> "nx.MultiDiGraph[Any]":
        """The network as a NetworkX graph, whose sites are the nodes `("mill", id)` and `("market", id)`.

        Nodes have `x` and `y` in the graph's `crs`. Arcs have `mode`, `km`, `geometry`, and `cost` for a m³.
        """
        self._checked()
        return self._model.graph(self._inputs.tables, self._settings)

    def routes(self) -> pd.DataFrame:
        """The cheapest route from each mill to each market that it reaches, as a GeoDataFrame."""
        self._checked()
        routes = self._model.routes(self._inputs.tables, self._settings)
        return finished(self._model.schema, {"routes": routes}, self._inputs.tables)["routes"]

    def _checked(self) -> Report:
        report = Report(warnings=list(self._warnings))
        self._model.check(self._inputs.tables, self._settings, report)
        report.stop_on_problems()
        return report

    def _rows(self) -> list[tuple[str, str, str]]:
        rows = []
        for name, table in self._inputs.tables.items():
            layer = self._model.schema.inputs[name]
            totals = [f"{field.name} {table[field.name].sum():,.0f} {field.unit}" for field in layer.volumes]
            rows.append((name, counted(len(table), layer.noun), ", ".join(totals)))
        return rows

    def __repr__(self) -> str:
        lines = [f"  {name}: {', '.join(filter(None, rest))}" for name, *rest in self._rows()]
        return "\n".join([f"{self._settings.name} ({self._settings.model} model)", *lines])

    def _repr_html_(self) -> str:
        from spatialforest.output.page import notebook_card

        return notebook_card(self._settings.name, self._rows(), self._warnings)


def _model_of(values: Mapping[str, Any]) -> Model[Any]:
    name = str(values.get("model", "industry"))
    if name not in MODELS:
        raise StudyError(f'There is no model "{name}". {suggestion(name, MODELS)}')
    return MODELS[name]
