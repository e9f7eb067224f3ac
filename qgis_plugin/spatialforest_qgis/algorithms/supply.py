"""`spatialforest:supply`."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from spatialforest_qgis.algorithms.base import Algorithm, Call, Values
from spatialforest_qgis.compat import ANY_SHAPES, ANY_TABLE, DOUBLE
from spatialforest_qgis.description import SUPPLY, Role, description
from spatialforest_qgis.project.rasters import Raster, as_seen
from spatialforest_qgis.project.shapes import in_degrees
from spatialforest_qgis.project.snapshot import Snapshot
from spatialforest_qgis.state import STUDY_FORMAT
from spatialforest_qgis.work import PluginError

_PLACES = ("POINT", "SITES", "GRID_KM")
_OF_A_RASTER = {"CELL_KM": "Cut the raster into cells of, km", "CUT_SHARE": "Share of the raster's wood cut in a year"}


class WoodSupply(Algorithm):
    """Finds how much wood a mill could get at a site, and at what delivered cost. Give one point, a layer of sites, or
    the size of a grid's cells. Give a study.toml, or layers, or both: a layer takes the place of the study's own. Only
    forests are needed, as a layer or as a raster, and with no network hauls are straight lines. With no volume, you
    get the whole supply curve. With no product, the study's only kind of wood is meant.
    """  # noqa: D205

    ID, TITLE = "supply", "Wood supply of a site"

    def initAlgorithm(self, _config: Values | None = None) -> None:
        self.add(QgsProcessingParameterPoint("POINT", "Site", optional=True))
        self.add(QgsProcessingParameterFeatureSource("SITES", "Or a layer of sites", [ANY_SHAPES], optional=True))
        self.add(QgsProcessingParameterNumber("GRID_KM", "Or a grid with cells of, km", DOUBLE, optional=True))
        self.add(QgsProcessingParameterString("PRODUCT", "Kind of wood", optional=True))
        self.add(QgsProcessingParameterNumber("VOLUME", "Volume a year, in that wood's unit", DOUBLE, optional=True))
        self.add(QgsProcessingParameterBoolean("COMPETITORS", "The study's mills bid too", defaultValue=True))
        self.add(QgsProcessingParameterFile("STUDY", "Study file", extension="toml", optional=True))
        self.add_advanced(QgsProcessingParameterString("SCENARIO", "Scenario", optional=True))
        self.add_settings()
        for name, role in _roles().items():
            layers = QgsProcessingParameterMultipleLayers(name.upper(), role.title, ANY_TABLE, optional=True)
            (self.add if name in description().questions[SUPPLY].roles else self.add_advanced)(layers)
        self.add(QgsProcessingParameterRasterLayer("RASTER", "Forests as a raster of standing wood", optional=True))
        for name, title in _OF_A_RASTER.items():
            self.add(QgsProcessingParameterNumber(name, title, DOUBLE, optional=True))
        self.add_result(description().supply_results)

    def prepareAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, _feedback: QgsProcessingFeedback
    ) -> bool:
        self._layers = {name: self.snapshots(parameters, name.upper(), context) for name in _roles()}
        self._rasters = []
        options = {name.lower(): self._number(parameters, name, context) for name in _OF_A_RASTER}
        options = {name: value for name, value in options.items() if value is not None}
        if _given(parameters, "RASTER"):
            if (layer := self.parameterAsRasterLayer(parameters, "RASTER", context)) is None:
                raise QgsProcessingException(self.invalidRasterError(parameters, "RASTER"))
            try:
                self._rasters = [{"path": str(Raster(layer).path.absolute()), **as_seen(layer, options)}]
            except PluginError as error:
                raise QgsProcessingException(str(error)) from None
        elif options:
            raise QgsProcessingException("CELL_KM and CUT_SHARE are for a raster. Give RASTER, or leave them empty.")
        return True

    def work(self, call: Call) -> Values:
        values, context = call.parameters, call.context
        if sum(_given(values, name) for name in _PLACES) != 1:
            raise PluginError("Say where the wood is wanted with exactly one of POINT, SITES and GRID_KM.")
        study = self.parameterAsFile(values, "STUDY", context)
        layers = {name: list(map(call.written, snapshots)) for name, snapshots in self._layers.items()}
        layers["forests"] += self._rasters
        return self.result(
            call,
            "supply_file",
            asked={
                "at": self._place(call),
                "product": self.parameterAsString(values, "PRODUCT", context).strip() or None,
                "volume": self._number(values, "VOLUME", context),
                "grid_km": self._number(values, "GRID_KM", context),
                "competitors": self.parameterAsBoolean(values, "COMPETITORS", context),
            },
            path=study and Path(study).absolute(),
            layers={name: sources for name, sources in layers.items() if sources},
            settings={},
            assignments=[f"format={STUDY_FORMAT}"] * (not study) + self.assignments(call),
            scenario=self.parameterAsString(values, "SCENARIO", context),
        )

    def _number(self, values: Values, name: str, context: QgsProcessingContext) -> float | None:
        return self.parameterAsDouble(values, name, context) if _given(values, name) else None

    def _place(self, call: Call) -> object:
        """A point with no CRS of its own is in the project's, or with no project in degrees."""
        if _given(call.parameters, "POINT"):
            point = self.parameterAsPoint(call.parameters, "POINT", call.context)
            crs = self.parameterAsPointCrs(call.parameters, "POINT", call.context)
            place = in_degrees(QgsGeometry.fromPointXY(point), crs).asPoint() if crs.isValid() else point
            return [place.x(), place.y()]
        if not _given(call.parameters, "SITES"):
            return None
        if (source := self.parameterAsSource(call.parameters, "SITES", call.context)) is None:
            raise PluginError(self.invalidSourceError(call.parameters, "SITES"))
        return call.written(Snapshot(source))["path"]


def _given(values: Values, name: str) -> bool:
    return values.get(name) is not None and not (isinstance(values[name], str) and not values[name].strip())


def _roles() -> dict[str, Role]:
    return description().models[description().questions[SUPPLY].model].in_format(STUDY_FORMAT).roles
