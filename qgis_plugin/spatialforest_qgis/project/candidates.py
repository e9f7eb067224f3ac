"""The project's layers that could be inputs, on their way to be guessed at."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsMapLayer, QgsProject, QgsProviderRegistry, QgsVectorLayer

from spatialforest_qgis.project.rasters import EXPORT, is_geotiff, is_raster_file
from spatialforest_qgis.project.results import RUN
from spatialforest_qgis.project.snapshot import Snapshot, file_of
from spatialforest_qgis.work import Watcher

_SERVICES = {"wfs", "oapif", "arcgisfeatureserver"}  # to look at all of one is to download it


def names_of(layer: QgsMapLayer) -> dict[str, str]:
    """Its `name` in the project, and the `file` and the `layer` of that which it shows."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return {"name": layer.name(), "file": parts.get("path") or layer.name(), "layer": parts.get("layerName") or ""}


class Candidate:
    """Make it on the main thread, and `write` it on another."""

    def __init__(self, layer: QgsMapLayer) -> None:
        self.layer_id, self._names = layer.id(), names_of(layer)
        plain = file_of(layer, ()) if isinstance(layer, QgsVectorLayer) else {"path": layer.source()}
        # A file of several layers is named only as a GeoPackage, so any other is written as QGIS shows it.
        self._source = plain if plain and (is_geotiff(layer) or "layer" in plain) else Snapshot(layer)

    def write(self, folder: Path, watcher: Watcher) -> dict[str, Any]:
        """As the engine takes it."""
        if isinstance(self._source, Snapshot):
            return self._names | {"source": {"path": str(self._source.write(folder, watcher)[0])}}
        return self._names | {"source": self._source}


def candidates(picked: Collection[str]) -> tuple[list[Candidate], list[str]]:
    """Those that are not `picked` yet, and in words the others. Results are passed over as a whole."""
    found, left_out = [], []
    nodes = QgsProject.instance().layerTreeRoot().findLayers()
    for layer in dict.fromkeys(node.layer() for node in nodes if node.layer() is not None):
        if layer.customProperty(RUN):
            left_out.append("The layers of earlier results.")
        elif why := "it is in the study already." if layer.id() in picked else _unfit(layer):
            left_out.append(f"{layer.name()}: {why}")
        else:
            found.append(Candidate(layer))
    return found, list(dict.fromkeys(left_out))


def _unfit(layer: QgsMapLayer) -> str:
    if not layer.isValid():
        return "QGIS cannot read it."
    if is_raster_file(layer):
        return "" if is_geotiff(layer) else f"it is no GeoTIFF. {EXPORT}"
    of_qgis = Path(QgsApplication.pkgDataPath(), "resources") in Path(names_of(layer)["file"]).parents
    if of_qgis or not isinstance(layer, QgsVectorLayer):
        return "it is a basemap."
    return "it is a web service. If it is an input, pick it under Layers." * (layer.providerType().lower() in _SERVICES)
