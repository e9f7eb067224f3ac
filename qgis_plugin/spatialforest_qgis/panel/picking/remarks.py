"""What the forms say of a picked layer."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from qgis.core import QgsApplication, QgsMapLayer, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QWidget

from spatialforest_qgis.description import Field, Role
from spatialforest_qgis.mapping import by_alias, mapped
from spatialforest_qgis.panel.widgets import label
from spatialforest_qgis.state import Pick
from spatialforest_qgis.values import shown

_CODES = 4  # that a summary spells out


def spoken(name: str) -> str:
    """A field's name for a reader."""
    return name.replace("_", " ")


def headers_of(role: Role, pick: Pick, layer: QgsVectorLayer) -> dict[str, str]:
    """The column that each field will be read from."""
    names, chosen = layer.fields().names(), pick.options.get("columns", {})
    return mapped(role, names, chosen) | by_alias(role, names, chosen, layer.attributeAliases())


def missing(role: Role, pick: Pick, layer: QgsMapLayer, also: Collection[str] = ()) -> list[Field]:
    """The fields that have no column and no value, of those that the input needs and of `also`."""
    if not isinstance(layer, QgsVectorLayer):
        return []
    options = pick.options
    settled = {*headers_of(role, pick, layer), *options.get("defaults", {}), *options.get("rasters", {})}
    settled |= {field.name for field in role.fields if not field.needed and field.name in options.get("columns", {})}
    if "products" in options:  # a forest layer that is read as timber gives its own ids
        settled.add("forest")
    if "demand_per_head" in settled:
        settled.add("demand")
    wanted = [field for field in role.fields if field.need != "optional" or field.name in also]
    return [field for field in wanted if field.name not in settled]


def summary(role: Role, pick: Pick, layer: QgsMapLayer) -> str:
    """What is not plain from the layer itself."""
    options = pick.options
    if not isinstance(layer, QgsVectorLayer):
        return _of_raster(options)
    units = options.get("units", {})
    said = [
        name
        + f" from {header}" * (header.lower() != name or name == "mode")
        + f" in {units.get(name)}" * (name in units)
        for name, header in headers_of(role, pick, layer).items()
        if name in units or name == "mode" or (header.lower() != name and name not in {"id", "name"})
    ]
    said += [f"{spoken(name)} {shown(value)}" for name, value in options.get("defaults", {}).items() if name != "mode"]
    said += [f"{name} from a raster" for name in options.get("rasters", {})]
    for codes in options.get("codes", {}).values():
        said += [f"{theirs} as {ours or 'blank'}" for theirs, ours in list(codes.items())[:_CODES]]
        said += [f"{len(codes) - _CODES} more codes"] * (len(codes) > _CODES)
    said += [f"only some values of {name}" for name in options.get("where", {})]
    return ", ".join(said)


def _of_raster(options: dict[str, Any]) -> str:
    said = [f"cells of {shown(options['cell_km'])} km"] if "cell_km" in options else []
    said += [f"{options['cut_share'] * 100:g}% cut a year"] if "cut_share" in options else []
    said += [f"band {options['band']}"] if "band" in options else []
    said += [f"in {unit}" for unit in options.get("units", {}).values()]
    return ", ".join(said + ["masked"] * ("mask" in options))


def question(text: str) -> QWidget:
    """A guess that is in doubt, with a mark that does not rest on colour."""
    widget, mark, words = QWidget(), QLabel(), label(text, wrap=True)
    mark.setPixmap(QgsApplication.getThemeIcon("/mIconWarning.svg").pixmap(words.fontMetrics().height()))
    layout = QHBoxLayout(widget)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.addWidget(mark, 0, Qt.AlignmentFlag.AlignTop)
    layout.addWidget(words, 1)
    return widget


def complaint(text: str = "") -> QLabel:
    """What must be mended. It is hidden while it is blank."""
    widget = label(text, wrap=True)
    widget.setStyleSheet("color: #c0392b")
    if not text:
        widget.hide()
    return widget


def complain(widget: QLabel, text: str) -> None:
    """Give a complaint its text."""
    widget.setText(text)
    widget.setHidden(not text)
