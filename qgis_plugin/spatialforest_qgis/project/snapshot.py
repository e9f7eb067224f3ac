"""A layer as the user sees it, with its filter, joins and unsaved edits, written to a file for the engine."""

from __future__ import annotations

import hashlib
import sqlite3
from collections.abc import Collection, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsProcessingFeatureSource,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)

from spatialforest_qgis.compat import UNCHECKED_SHAPES
from spatialforest_qgis.project.links import refuse_links
from spatialforest_qgis.work import PluginError, Watcher, new_path

_READ_ALIKE = {".gpkg", ".shp", ".geojson", ".fgb"}  # by QGIS and by the engine
_ROW_NUMBERS = {"fid", "sf_row"}  # the keys of a GeoPackage, and of one of ours
_STEP = 2000  # features between reports


class Snapshot:
    """Take it on the thread that owns the layer. Any thread may then read it."""

    def __init__(self, layer: QgsVectorLayer | QgsProcessingFeatureSource, named: Collection[object] = ()) -> None:
        """`named` are the columns that the user has asked for. A GeoPackage's `fid` is left out unless it is one."""
        self.name, self.crs, self._shape_type = layer.sourceName(), layer.sourceCrs(), layer.wkbType()
        self._fields, self._count = layer.fields(), max(layer.featureCount(), 0)
        self._source = QgsVectorLayerFeatureSource(layer) if isinstance(layer, QgsVectorLayer) else layer
        self._last_keys = _last_keys(layer) if isinstance(layer, QgsVectorLayer) and layer.isModified() else {}
        self.columns: list[str] = [name for name in self._fields.names() if name not in _ROW_NUMBERS - set(named)]

    def features(self, watcher: Watcher) -> Iterator[QgsFeature]:
        """Each feature, in the order that `write` has them."""
        # The engine repairs faulty shapes and says so, where Processing would stop or skip them.
        flags = [UNCHECKED_SHAPES] * isinstance(self._source, QgsProcessingFeatureSource)
        for number, feature in enumerate(self._source.getFeatures(QgsFeatureRequest(), *flags)):
            watcher.stop_if_cancelled()
            if number % _STEP == 0:
                watcher.report(f"Reading {self.name}", number, self._count)
            yield feature

    def value(self, feature: QgsFeature, column: str) -> object:
        """An unsaved feature has a word such as `Autogenerate` where its key will be. It gets a number that is free."""
        value = feature[column]
        if feature.id() < 0 and column in self._last_keys and not isinstance(value, int):
            return self._last_keys[column] - feature.id()
        return value

    def write(self, folder: Path, watcher: Watcher) -> tuple[Path, list[int]]:
        """A new GeoPackage in `folder`, named after the layer, and the feature id of each of its rows."""
        path, fields = new_path(folder, self.name, ".gpkg"), QgsFields()
        refuse_links(folder, path)
        folder.mkdir(parents=True, exist_ok=True)
        indices = [self._fields.indexOf(name) for name in self.columns]
        for index in indices:
            fields.append(self._fields.at(index))
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.layerName, options.fileEncoding = "GPKG", "layer", "UTF-8"
        options.layerOptions = ["FID=sf_row", "GEOMETRY_NAME=sf_shape", "SPATIAL_INDEX=NO"]
        context = QgsCoordinateTransformContext()
        writer = QgsVectorFileWriter.create(str(path), fields, self._shape_type, self.crs, context, options)
        feature_ids = []
        try:
            self._stop_on_error(writer)
            for feature in self.features(watcher):
                row = QgsFeature(fields)
                row.setGeometry(feature.geometry())
                row.setAttributes(
                    [self.value(feature, name) for name in self.columns]
                    if feature.id() < 0
                    else [feature.attribute(index) for index in indices]
                )
                if not writer.addFeature(row):
                    self._stop_on_error(writer)
                feature_ids.append(feature.id())
        finally:
            del writer  # only this closes the file
        return path, feature_ids

    def _stop_on_error(self, writer: QgsVectorFileWriter) -> None:
        if writer.errorMessage():
            raise PluginError(f"{self.name} could not be handed to the engine: {writer.errorMessage()}")


def _last_keys(layer: QgsVectorLayer) -> dict[str, int]:
    provider = layer.dataProvider()
    keys = [index for index in provider.pkAttributeIndexes() if provider.fields().at(index).isNumeric()]
    return {provider.fields().at(index).name(): int(provider.maximumValue(index) or 0) for index in keys}


def digest(feature: QgsFeature, columns: list[str]) -> str:
    """Tells a feature from the others of its layer, by its shape and `columns`."""
    shape = feature.geometry()
    if not shape.isNull():
        shape.convertToMultiType()  # as saving it may do
    cells = [str(feature[name]) if name in feature.fields().names() else "" for name in columns]
    return hashlib.sha256(bytes(shape.asWkb()) + repr(cells).encode()).hexdigest()[:20]


def file_of(layer: QgsVectorLayer, named: Collection[object]) -> dict[str, Any] | None:
    """The source by which a study file can name the layer's own file, if that holds just what the layer shows."""
    provider = layer.dataProvider()
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = Path(parts.get("path") or "")
    keys = {provider.fields().at(index).name() for index in provider.pkAttributeIndexes()}
    plain = (
        layer.providerType() == "ogr"
        and path.suffix.lower() in _READ_ALIKE
        and not any(parts.get(key) for key in ("subset", "geometryType", "layerId", "vsiPrefix", "openOptions"))
        and not (layer.subsetString() or layer.isModified())
        and layer.fields().names() == provider.fields().names()
        and layer.crs() == provider.crs()
        and (path.suffix.lower() != ".shp" or provider.encoding().upper() == "UTF-8")
        and keys <= _ROW_NUMBERS - set(named)
    )
    if not plain:
        return None
    return {"path": str(path)} | (
        {"layer": parts["layerName"]} if path.suffix.lower() == ".gpkg" and parts.get("layerName") else {}
    )


def last_change(geopackage: Path) -> str:
    """When its features were last changed. The file's own time changes whenever QGIS opens it."""
    with closing(sqlite3.connect(f"{geopackage.absolute().as_uri()}?mode=ro", uri=True)) as database:
        return str(database.execute("SELECT max(last_change) FROM gpkg_contents").fetchone()[0])
