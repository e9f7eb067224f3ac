"""From the panel's study to one that the engine can read."""

from __future__ import annotations

from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qgis.core import QgsFeature, QgsProject

from spatialforest_qgis.compat import GEOMETRY
from spatialforest_qgis.description import Model, Role
from spatialforest_qgis.mapping import mapped
from spatialforest_qgis.project.shapes import spot_on, write_areas
from spatialforest_qgis.project.snapshot import Snapshot, digest, file_of, last_change
from spatialforest_qgis.state import Closing, Draft, Pick, WhatIf
from spatialforest_qgis.work import PluginError, Watcher, new_path


@dataclass
class Source:
    """A picked layer on its way out."""

    pick: Pick
    snapshot: Snapshot
    file: dict[str, Any] | None  # how a study file names it, if it need not be written
    feature_ids: list[int] = field(default_factory=list)  # of its rows, once it is written
    label: str = ""  # by which the engine's messages name it


Sources = dict[str, list[Source]]  # by input


class Handover:
    """Make it on the main thread, where it takes no time, and `write` it on another."""

    def __init__(self, model: Model, draft: Draft, *, saving: bool = False) -> None:
        """For `saving`, a layer that is just a file is named and not copied."""
        self._model, self._draft = model, deepcopy(draft)
        self.sources = {
            role: [_source(model.roles[role], pick, saving=saving) for pick in picks]
            for role, picks in self._draft.picks.items()
            if picks
        }

    def write(self, folder: Path, watcher: Watcher) -> dict[str, Any]:
        """Write the layers and areas into `folder`, and give the study that names them."""
        draft = self._draft
        return {
            "model": self._model.name,
            "folder": draft.folder or str(folder),
            "settings": draft.settings,
            "kept": draft.kept,
            "scenario": draft.scenario,
            "layers": {role: [_written(each, folder, watcher) for each in self.sources[role]] for role in self.sources},
            "what_if": [self._edit(what_if, folder, watcher) for what_if in draft.what_ifs],
        }

    def _edit(self, what_if: WhatIf, folder: Path, watcher: Watcher) -> dict[str, Any]:
        edit, areas = dict(what_if.edit), dict(what_if.areas)
        if what_if.closing:
            edit["ids"], spots = self._closed(self._model.roles[edit["layer"]], what_if.closing, watcher)
            if not edit["ids"]:
                raise PluginError(
                    f'The features of the what-if "{what_if.words}" have changed, or are no longer in the study. '
                    "Remove that what-if, and make it again."
                )
            areas |= {"within": spots} if spots else {}
        for key, polygons in areas.items():
            path = new_path(folder, "area", ".geojson")
            write_areas(polygons, path)
            edit[key] = str(path)
        return edit

    def _closed(self, role: Role, closing: Closing, watcher: Watcher) -> tuple[list[object], list[str]]:
        """The engine's ids of the features, or none if any is missing. For lines, which may share ids, spots too."""
        wanted, rows_before = set(closing.digests), 0
        for source in self.sources.get(role.name, []):
            features = enumerate(source.snapshot.features(watcher), rows_before + 1)
            if source.pick.layer_id != closing.layer_id:
                rows_before += sum(1 for _ in features)
                continue
            column = mapped(role, source.snapshot.columns, source.pick.options.get("columns", {})).get("id")
            found = [(row, each, key) for row, each in features if (key := digest(each, closing.columns)) in wanted]
            if {key for *_, key in found} != wanted:
                break
            lines = [each.geometry() for _, each, _ in found if column and each.geometry().type() == GEOMETRY["line"]]
            ids = dict.fromkeys(_id(each, column, row) for row, each, _ in found)
            return list(ids), [spot_on(line, source.snapshot.crs) for line in lines]
        return [], []


def _id(feature: QgsFeature, column: str | None, row: int) -> object:
    """As in the engine, a feature with no id has its row's number."""
    value = feature[column] if column else None
    return value if isinstance(value, (str, int, float)) and str(value).strip() else str(row)


def _source(role: Role, pick: Pick, *, saving: bool) -> Source:
    layer = QgsProject.instance().mapLayer(pick.layer_id)
    if layer is None or not layer.isValid():
        fault = "is no longer in the project" if layer is None else "cannot be read by QGIS"
        raise PluginError(f"{role.title}: the layer {pick.name} {fault}. Pick another under Layers.")
    named = [*pick.options.get("columns", {}).values(), *pick.options.get("where", {})]
    file = file_of(layer, named) if saving else None
    if file and pick.original and last_change(Path(file["path"])) == pick.stamp:
        file = pick.original
    return Source(pick, Snapshot(layer, named), file)


def _written(source: Source, folder: Path, watcher: Watcher) -> dict[str, Any]:
    options = source.pick.options
    if source.file:
        return source.file | options | {"columns": source.file.get("columns", {}) | options.get("columns", {})}
    path, source.feature_ids = source.snapshot.write(folder, watcher)
    source.label = path.name
    return {"path": str(path), **options}
