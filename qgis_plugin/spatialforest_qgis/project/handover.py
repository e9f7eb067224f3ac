"""From the panel's study to one that the engine can read."""

from __future__ import annotations

import hashlib
from copy import deepcopy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer

from spatialforest_qgis.description import Model, Role
from spatialforest_qgis.mapping import by_alias, mapped
from spatialforest_qgis.project.rasters import Raster, as_seen
from spatialforest_qgis.project.shapes import crs_name, spot_on, write_areas
from spatialforest_qgis.project.snapshot import Snapshot, digest, file_of, last_change
from spatialforest_qgis.state import Closing, Draft, Pick, WhatIf
from spatialforest_qgis.work import PluginError, Watcher, new_path


@dataclass
class Source:
    """A picked layer on its way out."""

    pick: Pick
    snapshot: Snapshot | Raster
    file: dict[str, Any] | None  # how a study file names it, if it need not be written
    feature_ids: list[int] = field(default_factory=list)  # of its rows, once it is written
    label: str = ""  # by which the engine's messages name it
    id_column: str | None = None
    mendable: set[str] = field(default_factory=set)  # the fields for which a message has offered a cure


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
            "format": draft.format,
            "model": self._model.name,
            "folder": draft.folder or str(folder),
            "settings": draft.settings,
            "kept": draft.kept,
            "scenario": draft.scenario,
            "matched": draft.matched,
            "layers": {role: [_written(each, folder, watcher) for each in self.sources[role]] for role in self.sources},
            "what_if": [self._edit(what_if, folder, watcher) for what_if in draft.what_ifs],
        }

    def _edit(self, what_if: WhatIf, folder: Path, watcher: Watcher) -> dict[str, Any]:
        if what_if.closing and "ids" not in what_if.edit:
            what_if = self._found(what_if, what_if.closing, watcher)
        edit, drawn = what_if.edit, what_if.areas.items()
        areas = {key: write_areas(wkt, what_if.crs, new_path(folder, "area", ".csv")) for key, wkt in drawn}
        if "disturb" in edit:  # it holds its own area and its year
            year = {"year": edit["from_year"]} if "from_year" in edit else {}
            return {"disturb": {"area": areas["disturb"], **edit["disturb"], **year}}
        return edit | areas

    def _found(self, what_if: WhatIf, closing: Closing, watcher: Watcher) -> WhatIf:
        """With the engine's ids for its features. Links may share ids, so they get spots too."""
        role, wanted, rows_before = self._model.roles[what_if.edit["layer"]], set(closing.digests), 0
        for source in self.sources.get(role.name, []):
            snapshot = source.snapshot
            if isinstance(snapshot, Raster):
                continue
            features = enumerate(snapshot.features(watcher), rows_before + 1)
            if source.pick.layer_id != closing.layer_id:
                rows_before += sum(1 for _ in features)
                continue
            column = source.id_column
            found = [(row, each, key) for row, each in features if (key := digest(each, closing.columns)) in wanted]
            if {key for *_, key in found} == wanted:
                ids = dict.fromkeys(_id(column and snapshot.value(each, column), row) for row, each, _ in found)
                spots = [spot_on(each.geometry(), snapshot.crs) for _, each, _ in found if role.geometry == "line"]
                edit = what_if.edit | {"ids": list(ids)}
                return replace(what_if, edit=edit, areas={"within": spots} if spots else {}, crs=crs_name(snapshot.crs))
        raise PluginError(
            f'The features of the what-if "{what_if.words}" have changed, or are no longer in the study. '
            "Remove that what-if, and make it again."
        )

    def warnings(self) -> list[dict[str, str]]:
        """Of copies whose originals have changed. It reads those, so it too is for another thread."""
        picks = [source.pick for sources in self.sources.values() for source in sources if source.pick.checksum]
        paths = [(Path(pick.original["path"]), pick) for pick in picks]
        return [
            {"text": f"{path.name} has changed since the layer {pick.name} was copied from it. Open the study again."}
            for path, pick in paths
            if path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() != pick.checksum
        ]


def _id(value: object, row: int) -> object:
    """As in the engine, a feature with no id has its row's number."""
    return value if isinstance(value, (str, int, float)) and str(value).strip() else str(row)


def _source(role: Role, pick: Pick, *, saving: bool) -> Source:
    layer = QgsProject.instance().mapLayer(pick.layer_id)
    if layer is None or not layer.isValid():
        fault = "is no longer in the project" if layer is None else "cannot be read by QGIS"
        raise PluginError(f"{role.title}: the layer {pick.name} {fault}. Pick another under Layers.")
    if not isinstance(layer, QgsVectorLayer):
        raster = Raster(layer)
        pick.options = as_seen(layer, pick.options)
        path = Path(pick.original.get("path", raster.path))  # the layer may show a copy
        return Source(pick, raster, {"path": str(path)}, label=path.name)
    if pick.options.get("defaults", {}).get("mode") == "":
        raise PluginError(f"{role.title}: is {layer.name()} road, rail or water? Choose its mode under Layers.")
    chosen = pick.options.get("columns", {})
    pick.options["columns"] = by_alias(role, layer.fields().names(), chosen, layer.attributeAliases()) | chosen
    named = [*pick.options.get("columns", {}).values(), *pick.options.get("where", {})]
    file = file_of(layer, named) if saving else None
    if file and pick.original and last_change(Path(file["path"])) == pick.stamp:
        file = pick.original
    snapshot = Snapshot(layer, named)
    return Source(pick, snapshot, file, id_column=mapped(role, snapshot.columns, pick.options["columns"]).get("id"))


def _written(source: Source, folder: Path, watcher: Watcher) -> dict[str, Any]:
    options = source.pick.options
    if source.file or isinstance(source.snapshot, Raster):
        file = source.file or {}
        return file | options | {"columns": file.get("columns", {}) | options.get("columns", {})}
    path, source.feature_ids = source.snapshot.write(folder, watcher)
    source.label = path.name
    return {"path": str(path), **options}
