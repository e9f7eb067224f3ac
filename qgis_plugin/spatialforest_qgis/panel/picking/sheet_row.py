"""One layer on the sheet of guesses: what it is, how it is read, and what must be asked."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsIconUtils, QgsMapLayer, QgsVectorLayer
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QFrame, QHBoxLayout, QLabel, QSizePolicy, QVBoxLayout, QWidget

from spatialforest_qgis.description import Model
from spatialforest_qgis.panel.fields_dialog import FieldsDialog
from spatialforest_qgis.panel.picking.mending import FieldMender
from spatialforest_qgis.panel.picking.modes import has_one_mode, mode_chooser, mode_of
from spatialforest_qgis.panel.picking.raster_form import RasterForm
from spatialforest_qgis.panel.picking.remarks import missing, question, spoken, summary
from spatialforest_qgis.panel.widgets import button, drop_down, label, tip
from spatialforest_qgis.state import Pick
from spatialforest_qgis.values import unit_in
from spatialforest_qgis.work import PluginError


@dataclass
class Terms:
    """What all rows share. The model changes with the preset."""

    model: Model
    settings: dict[str, Any]
    classes: dict[str, list[int]]  # of the rasters, by their paths

    @property
    def kind(self) -> str:
        """Which of the engine's two guesses holds."""
        return "preset" if self.model.preset else "own"


class SheetRow(QFrame):
    """It keeps a pick for each input that the layer has been tried as, so that a second thought loses nothing."""

    changed = pyqtSignal()

    def __init__(self, layer: QgsMapLayer, guessed: dict[str, Any], terms: Terms) -> None:
        super().__init__(frameShape=QFrame.Shape.StyledPanel, accessibleName=f"{layer.name()}: guesses")
        self.layer, self.guessed, self._terms = layer, guessed, terms
        self.role, self.decided = "", False  # by the user
        self._remark, self._doubted, self._kind = "", False, terms.kind
        self._picks: dict[str, Pick] = {}
        self._forms: list[FieldMender | RasterForm] = []
        self._body: QWidget | None = None
        QVBoxLayout(self).setContentsMargins(8, 5, 8, 5)

    @property
    def pick(self) -> Pick:
        """For the input that it is now."""
        if self.role not in self._picks:
            self._picks[self.role] = Pick(self.layer.id(), self.layer.name(), deepcopy(self._way["options"]))
        return self._picks[self.role]

    @property
    def _way(self) -> dict[str, Any]:
        return dict(self.guessed[self._kind]["ways"][self.role])

    @property
    def undecided(self) -> bool:
        """Whether it is a network that has no mode yet."""
        return bool(self.role) and self._has_one_mode and not mode_of(self.pick)

    @property
    def _has_one_mode(self) -> bool:
        return has_one_mode(self._terms.model.roles[self.role], self.pick, self.layer)

    def suggest(self, role: str, remark: str, *, doubted: bool) -> None:
        """Take the layer for `role`, unless the user has said what it is. Follow a change of the preset."""
        self._keep_typing()
        before, after = (self.guessed[kind]["ways"] for kind in (self._kind, self._terms.kind))
        for name, pick in self._picks.items():
            pick.options = _rebased(pick.options, before[name]["options"], after[name]["options"])
        self._kind = self._terms.kind
        if not self.decided:
            self.role, self._remark, self._doubted = role, remark, doubted
        self._fill()

    def apply(self) -> None:
        """Write what has been typed into the pick."""
        for form in self._forms:
            form.apply()

    def _keep_typing(self) -> None:
        for form in self._forms:
            with suppress(PluginError):  # the new form asks for it again
                form.apply()

    def _choose(self, role: str) -> None:
        self._keep_typing()
        self.role, self.decided, self._remark = role, True, ""
        self._fill()
        self.changed.emit()

    def _edit(self) -> None:
        self._keep_typing()
        role, currency = self._terms.model.roles[self.role], self._terms.settings["currency"]
        dialog = FieldsDialog(self, role, self.pick, self.layer, currency)
        dialog.accepted.connect(self._fill)
        dialog.open()

    def _fill(self) -> None:
        if self._body is not None:  # one of its widgets may be what asked for this
            self._body.hide()
            self._body.deleteLater()
        self._body, self._forms = QWidget(), []
        layout = QVBoxLayout(self._body)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        layout.addLayout(self._heading())
        if self._remark:
            layout.addWidget(question(self._remark) if self._doubted else label(self._remark, wrap=True, quiet=True))
        for widget in self._details() if self.role else ():
            layout.addWidget(widget)
        self.layout().addWidget(self._body)

    def _heading(self) -> QHBoxLayout:
        line, icon, name = QHBoxLayout(), QLabel(), self.layer.name()
        icon.setPixmap(QgsIconUtils.iconForLayer(self.layer).pixmap(self.fontMetrics().height()))
        title = label(name, bold=bool(self.role))
        title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        title.setToolTip(tip(name))
        chooser, roles = drop_down(f"{name}: role"), self._terms.model.roles
        chooser.addItem("Not used", "")
        for role in self.guessed[self._kind]["ways"]:
            chooser.addItem(roles[role].title, role)
        chooser.setCurrentIndex(chooser.findData(self.role))
        chooser.activated.connect(lambda _: self._choose(chooser.currentData()))
        mode = QWidget()
        if self.role and self._has_one_mode:
            mode = mode_chooser(self.pick, name, self._terms.settings, self._fill)
        fields = button("Fields…", "", "Columns, units and defaults.", self._edit)
        fields.setAccessibleName(f"{name}: fields")
        fields.setEnabled(bool(self.role) and isinstance(self.layer, QgsVectorLayer))
        for widget, stretch in ((icon, 0), (title, 7), (chooser, 4), (mode, 3), (fields, 0)):
            line.addWidget(widget, stretch)
        return line

    def _details(self) -> Iterator[QWidget]:
        role, pick, way = self._terms.model.roles[self.role], self.pick, self._way
        currency, fields = self._terms.settings["currency"], {field.name: field for field in role.fields}
        if not isinstance(self.layer, QgsVectorLayer):
            yield from map(question, way["doubts"].values())
            self._forms.append(RasterForm(role, pick, self.layer, currency, self._terms.classes))
            yield self._forms[-1]
            return
        if said := summary(role, pick, self.layer):
            yield label(f"It reads {said}.", wrap=True, quiet=True)
        asked = {name: text for name, text in way["doubts"].items() if _stands(name, pick.options, way["options"])}
        lacking = {field.name for field in missing(role, pick, self.layer, way["missing"])}
        for field in (field for field in role.fields if field.name in lacking):
            asked[field.name] = f"It has no column for {spoken(field.name)}{f', in {field.unit}' * bool(field.unit)}."
        for name, text in asked.items():
            if name not in fields or name == "mode":
                yield question(text)
                continue
            yield question(text.replace(f"in {fields[name].unit}", f"in {unit_in(fields[name].unit, currency)}"))
            self._forms.append(mender := FieldMender(role, fields[name], pick, self.layer, currency))
            if name not in lacking:
                mender.show_column()
            yield mender


def _stands(name: str, options: dict[str, Any], guessed: dict[str, Any]) -> bool:
    """Whether the guess that a doubt is about is still as it was made."""
    if name.startswith("where."):
        return "where" in options
    return all(
        options.get(each, {}).get(name) == guessed.get(each, {}).get(name) for each in ("columns", "units", "defaults")
    )


def _rebased(own: dict[str, Any], before: dict[str, Any], after: dict[str, Any]) -> dict[str, Any]:
    """The guesses `after`, with each change that the user has made to those `before`."""
    merged = {}
    for key in {**after, **own}:
        mine, old, new = (table.get(key) for table in (own, before, after))
        if mine != old and all(isinstance(each, (dict, type(None))) for each in (mine, old, new)):
            merged[key] = _rebased(mine or {}, old or {}, new or {}) or None
        else:
            merged[key] = deepcopy(new) if mine == old else mine
    return {key: value for key, value in merged.items() if value is not None}
