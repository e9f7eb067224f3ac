"""How a raster becomes forest units."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsRasterLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QGridLayout, QLineEdit, QVBoxLayout, QWidget

from spatialforest_qgis.description import Role
from spatialforest_qgis.panel.picking.remarks import complain, complaint
from spatialforest_qgis.panel.widgets import drop_down, label, tip
from spatialforest_qgis.project.rasters import as_seen, geotiffs
from spatialforest_qgis.state import Pick
from spatialforest_qgis.values import parsed, shown, unit_in
from spatialforest_qgis.work import PluginError

_NUMBERS = {  # by option: its title, what stands for a blank, and its meaning
    "cell_km": ("Cell size (km)", "automatic", "The side of each forest unit."),
    "cut_share": (
        "Cut a year (%)",
        "if no preset gives it",
        "The share of the standing wood that may be cut in a year.",
    ),
    "tonnes_per_m3": ("Tonnes in a m³", "for biomass only", "Turns a raster of tonnes into m³ of wood."),
}
_MONEY = ("stumpage", "harvest_cost")
_UNITS = ["", "ft3/acre", "m3/acre", "MBF/acre", "t/ha"]


class RasterForm(QWidget):
    """`classes` are those that are known to be in the project's rasters, by their paths."""

    def __init__(
        self, role: Role, pick: Pick, layer: QgsRasterLayer, currency: str, classes: Mapping[str, list[int]]
    ) -> None:
        super().__init__()
        self._pick, self._classes, options = pick, classes, pick.options
        fields = {field.name: field for field in role.fields}
        self._field = "stock" if "stock" in fields else "inventory"
        self._grid, self._count = QGridLayout(self), 0
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._numbers = {
            name: self._box(*words, _in_per_cent(options.get(name)) if name == "cut_share" else options.get(name))
            for name, words in _NUMBERS.items()
            if name != "cut_share" or "allowable_cut" in fields
        }
        self._unit = self._chooser("Unit of its pixels", "")
        self._unit.setEditable(True)
        self._unit.addItems(_UNITS)
        self._unit.setEditText(options.get("units", {}).get(self._field, ""))
        self._unit.lineEdit().setPlaceholderText("m³/ha")
        self._band = self._chooser("Band", "The one that holds the standing wood.")
        self._offer_bands(layer, options.get("band"))
        self._nodata = self._box(
            "No data", "as the file says", "Further values that mean no data.", options.get("nodata")
        )
        self._mask = self._chooser("Mask", "A raster of classes, of which only some count as forest.")
        self._keep = self._box("Classes to keep", "", "As in 1 2.", options.get("mask", {}).get("keep"))
        self._offer_masks(layer, options.get("mask", {}).get("path", ""))
        self._money = {
            name: self._box(
                f"{fields[name].title} ({unit_in(fields[name].unit, currency)})",
                "the default",
                fields[name].meaning,
                options.get("defaults", {}).get(name),
            )
            for name in _MONEY
            if name in fields
        }

    def _add(self, title: str, widget: QWidget, meaning: str) -> None:
        row, side = divmod(self._count, 2)
        self._grid.addWidget(label(title), row, 2 * side)
        self._grid.addWidget(widget, row, 2 * side + 1)
        self._grid.setColumnStretch(2 * side + 1, 1)
        widget.setToolTip(tip(meaning))
        self._count += 1

    def _box(self, title: str, blank: str, meaning: str, value: object) -> QLineEdit:
        text = " ".join(map(shown, value if isinstance(value, list) else [value]))
        box = QLineEdit(text, accessibleName=title, placeholderText=blank)
        self._add(title, box, meaning)
        return box

    def _chooser(self, title: str, meaning: str) -> QComboBox:
        self._add(title, chooser := drop_down(title), meaning)
        return chooser

    def _offer_bands(self, layer: QgsRasterLayer, band: object) -> None:
        self._band.addItem("its only one" if layer.bandCount() == 1 else "choose…", None)
        for number in range(1, layer.bandCount() + 1) if layer.bandCount() > 1 else ():
            self._band.addItem(layer.bandName(number), number)
        if band is not None and self._band.findData(band) < 0:
            self._band.addItem(str(band), band)
        self._band.setCurrentIndex(0 if band is None else self._band.findData(band))

    def _offer_masks(self, layer: QgsRasterLayer, path: str) -> None:
        self._masks = {other.source(): other for other in geotiffs() if other.id() != layer.id()}
        self._mask.addItem("none", "")
        for source, other in self._masks.items():
            self._mask.addItem(other.name(), source)
        if path and path not in self._masks:
            self._mask.addItem(Path(path).name, path)
        self._mask.setCurrentIndex(self._mask.findData(path))
        self._mask.currentIndexChanged.connect(self._show_mask)
        self._show_mask()

    def _show_mask(self) -> None:
        path = self._mask.currentData()
        classes = " ".join(map(str, self._classes.get(path, [])))
        self._keep.setEnabled(bool(path))
        self._keep.setPlaceholderText(f"some of {classes}" if classes else "as in 1 2" * bool(path))

    def apply(self) -> str:
        """Write the form into the pick, or nothing if any of it is faulty. Options that it does not show stay."""
        old = self._pick.options
        own: dict[str, Any] = {name: _number(box, box.text()) for name, box in self._numbers.items()}
        if (share := own.get("cut_share")) is not None:
            if not 0 <= share <= 100:
                raise PluginError(f"The cut is {shown(share)}% a year. Give a share from 0 to 100.")
            own["cut_share"] = round(share / 100, 12)
        confirmed = old["nodata"] if old.get("nodata") == [] else None  # a study file's word that there is no other
        own |= {
            "band": self._band.currentData(),
            "nodata": _numbers(self._nodata) or confirmed,
            "mask": self._masking(),
        }
        money = {name: _number(box, box.text()) for name, box in self._money.items()}
        for option, given in (("units", {self._field: self._unit.currentText().strip() or None}), ("defaults", money)):
            own[option] = _filled(old.get(option, {}) | given) or None
        self._pick.options = _filled(old | own)
        return ""

    def _masking(self) -> dict[str, Any] | None:
        path, old = self._mask.currentData(), self._pick.options.get("mask", {})
        if not path:
            return None
        if not (keep := _numbers(self._keep)):
            raise PluginError(f"Type the classes of {self._mask.currentText()} to keep, as in 1 2.")
        mask = (old if old.get("path") == path else {}) | {"path": path, "keep": keep}
        return as_seen(self._masks[path], mask) if path in self._masks else mask


def _filled(table: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if value is not None}


def _in_per_cent(share: float | None) -> float | None:
    return None if share is None else round(share * 100, 10)


def _number(box: QLineEdit, text: str) -> float | None:
    if not text.strip():
        return None
    value = parsed(text.strip().removesuffix("%" if "%" in box.accessibleName() else ""))
    if not isinstance(value, (int, float)):
        raise PluginError(f'{box.accessibleName()} is "{box.text()}", which is not a plain number.')
    return value


def _numbers(box: QLineEdit) -> list[float | None]:
    return [_number(box, word) for word in re.split(r"[\s,;]+", box.text()) if word]


class RasterDialog(QDialog):
    """OK writes the choices into the pick."""

    def __init__(self, parent: QWidget, role: Role, pick: Pick, layer: QgsRasterLayer, currency: str) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(f"{role.title}: the raster {layer.name()}")
        self._form, self._fault = RasterForm(role, pick, layer, currency, {}), complaint()
        about = "Its pixels hold the standing wood on a hectare. Each cell becomes a forest unit."
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        for widget in (label(about, wrap=True, quiet=True), self._form, self._fault, buttons):
            layout.addWidget(widget)
        self.resize(self.fontMetrics().averageCharWidth() * 92, self.sizeHint().height())

    def accept(self) -> None:
        """Keep the choices, if they are sound."""
        try:
            self._form.apply()
        except PluginError as error:
            complain(self._fault, str(error))
            return
        super().accept()
