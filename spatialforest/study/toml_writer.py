"""Writing a study as `study.toml` and one GeoPackage, for the command line to run."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import tomli_w

from spatialforest.core import Layer, StudyError, changed
from spatialforest.inputs import Edit, EditedOverPreset, plain, preset_titles
from spatialforest.output import check_replaceable, write_table, write_together
from spatialforest.study.presets import preset_text
from spatialforest.study.setup import Setup

STUDY, LAYERS, PRESET = "study.toml", "study-layers.gpkg", "study_preset.csv"
_HEADING = "# Written by Study.save. The layers are in the engine's units, and the edits apply to them in turn.\n"


@dataclass
class _Store:
    """The tables that go into the GeoPackage, gathered as the study file is put together."""

    layers: Mapping[str, Layer]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)

    def source(self, name: str, table: pd.DataFrame, layer: Layer | None) -> dict[str, Any]:
        self.tables[name], columns = _for_storing(table, layer) if layer else (table, {})
        return {"path": LAYERS, "layer": name} | ({"columns": columns} if columns else {})

    def edit(self, edit: Edit) -> dict[str, Any]:
        table = {name: value for name, value in edit if value is not None and value is not False}
        for name in sorted({"within", "protect", "add"} & set(table)):
            layer = self.layers[edit.layer] if name == "add" else None
            table[name] = self.source(f"{name}_{len(self.tables)}", table[name], layer)
        if edit.disturb:
            area = self.source(f"disturb_{len(self.tables)}", edit.disturb.area, None)
            return {"disturb": dict(edit.disturb) | {"area": area}}
        if edit.set:
            table["set"] = {name: "" if pd.isna(value) else value for name, value in edit.set.items()}
        return table

    def write(self, path: Path) -> None:
        for name, table in self.tables.items():
            write_table(path, name, table)


def write_study(setup: Setup, folder: Path) -> None:
    """Write the layers as they were read, and then the edits and scenarios, each with the shapes that it needs."""
    if (folder / STUDY).is_file() and not (folder / STUDY).read_text("utf-8", "replace").startswith(_HEADING):
        raise StudyError(f"{folder} already holds a {STUDY} that was written by hand. Choose another folder.")
    check_replaceable(folder, [LAYERS], ())  # its own earlier layers may be its input, since they are all read by now
    store = _Store(setup.inputs.layers)
    read = setup.inputs.own if isinstance(setup.inputs, EditedOverPreset) else setup.inputs.read
    document = {
        "format": setup.settings.first.format,
        **{name: value for name, value in setup.values.items() if name != "format"},
        "layers": {name: store.source(name, table, store.layers[name]) for name, table in read.items() if len(table)},
        "edits": list(map(store.edit, setup.inputs.edits)),
        "scenarios": {name: _scenario(setup, name, store) for name in setup.scenarios if name not in setup.applied},
    }
    files: dict[str, Callable[[Path], Any]] = {LAYERS: store.write}
    if (preset := setup.preset) and preset.name not in preset_titles():  # the user's own goes with the study
        if (folder / PRESET).exists() and not (folder / STUDY).is_file():
            raise StudyError(f"{folder} already holds a {PRESET}. Choose another folder.")
        document["preset"], files[PRESET] = PRESET, lambda path: path.write_bytes(preset_text(preset))
    text = _HEADING + tomli_w.dumps(
        {key: value for key, value in _plain_data(document).items() if value not in ([], {})}
    )
    write_together(folder, files | {STUDY: lambda path: path.write_text(text, encoding="utf-8")})


def _scenario(setup: Setup, name: str, store: _Store) -> dict[str, Any]:
    scenario, edits = setup.scenarios[name], setup.in_scenario(name).inputs.edits
    table = {
        "description": scenario.description,
        "based_on": [base for base in scenario.based_on if base not in setup.applied],
        "set": changed({}, scenario.all_settings),
        "edits": list(map(store.edit, edits[len(edits) - len(scenario.all_edits) :])),
    }
    return {key: value for key, value in table.items() if value}


def _for_storing(table: pd.DataFrame, layer: Layer) -> tuple[pd.DataFrame, dict[str, str | bool]]:
    """The table without its blank fields, and the `columns` under which it reads back with nothing guessed."""
    if isinstance(table, gpd.GeoDataFrame) and table.geometry.isna().all():
        table = pd.DataFrame(table.drop(columns="geometry"))
    blank = [name for name in layer.fields if name not in table or table[name].isna().all()]
    further = {plain(column) for column in table.columns if column not in layer.fields}
    columns: dict[str, str | bool] = {}
    for name, declared in layer.fields.items():
        if name not in blank:
            columns |= {name: name} if declared.setting or declared.often_a_flag or declared.seldom_zero else {}
        elif declared.need == "expected" or further & set(map(plain, [name, name[:10], *declared.aliases])):
            columns[name] = False
    clashing = {column: f"input_{column}" for column in table.columns if column.lower() in {"fid", "geom"}}
    return table.drop(columns=blank, errors="ignore").rename(columns=clashing), columns


def _plain_data(value: Any) -> Any:  # noqa: ANN401
    """What TOML can hold: no None, no sets, and no NumPy numbers."""
    if isinstance(value, dict):
        return {key: _plain_data(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple | set):
        return [_plain_data(item) for item in value]
    return value.item() if hasattr(value, "item") else value
