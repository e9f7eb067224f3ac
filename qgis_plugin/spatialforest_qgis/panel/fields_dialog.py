"""Which of a layer's columns is which field, and in what unit."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QLineEdit,
    QVBoxLayout,
    QWidget,
)

from spatialforest_qgis.description import Field, Role
from spatialforest_qgis.mapping import by_alias, mapped
from spatialforest_qgis.panel.widgets import Page, drop_down, label, tip
from spatialforest_qgis.state import Pick
from spatialforest_qgis.values import parsed, shown, unit_in

_IN_THE_FORM = ("columns", "units", "defaults")
_LONGEST = 80  # letters of an option that the form has no boxes for
_AUTOMATIC, _NONE = 0, 1  # the first two choices of a column


@dataclass
class _Row:
    field: Field
    title: QWidget
    column: QComboBox
    unit: QComboBox
    default: QLineEdit

    @property
    def widgets(self) -> list[QWidget]:
        return [self.title, self.column, self.unit, self.default]


class FieldsDialog(QDialog):
    """OK writes the choices into the pick."""

    def __init__(self, parent: QWidget, role: Role, pick: Pick, layer: QgsVectorLayer, currency: str) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(f"{role.title}: fields of {layer.name()}")
        self._role, self._pick, self._headers = role, pick, layer.fields().names()
        self._aliases = layer.attributeAliases()
        self._rows = [self._row(field, currency) for field in role.fields]
        self._name_guesses()

        layout, page = QVBoxLayout(self), Page()
        page.show_form(self._form())
        layout.addWidget(page)
        used = {
            *self._found(self._columns()),
            *(name for option in _IN_THE_FORM for name in pick.options.get(option, {})),
        }
        if rare := [row for row in self._rows if row.field.setting and row.field.name not in used]:
            switch = QCheckBox(f"Show the settings that a {role.noun} may have its own value of")
            for widget in (widget for row in rare for widget in row.widgets):
                widget.hide()
                switch.toggled.connect(widget.setVisible)
            layout.addWidget(switch)
        self._others = {}
        for option, value in pick.options.items():
            if option not in _IN_THE_FORM:
                text = f"Keep {option} = {json.dumps(value, ensure_ascii=False)}"
                cut = text if len(text) < _LONGEST else f"{text[:_LONGEST]}…"
                self._others[option] = QCheckBox(cut.replace("&", "&&"), checked=True, toolTip=tip(text))
                layout.addWidget(self._others[option])
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout.addWidget(buttons)
        letter = self.fontMetrics()
        self.resize(
            letter.averageCharWidth() * 92,
            min(page.widget().sizeHint().height(), 28 * letter.height()) + 7 * letter.height(),
        )

    def _form(self) -> QWidget:
        form = QWidget()
        grid = QGridLayout(form)
        grid.setContentsMargins(0, 0, 0, 0)
        for column, (heading, stretch) in enumerate({"Field": 0, "Column": 3, "Its unit": 2, "Where blank": 2}.items()):
            grid.addWidget(label(heading, quiet=True), 0, column)
            grid.setColumnStretch(column, stretch)
        for number, row in enumerate(self._rows, 1):
            for column, widget in enumerate(row.widgets):
                grid.addWidget(widget, number, column)
        grid.setRowStretch(grid.rowCount(), 1)
        return form

    def _row(self, field: Field, currency: str) -> _Row:
        column, unit, default = (self._pick.options.get(option, {}).get(field.name) for option in _IN_THE_FORM)
        title = label(field.name, bold=field.need != "optional")
        row = _Row(field, title, drop_down(f"{field.name}: column"), drop_down(f"{field.name}: unit"), QLineEdit())
        row.column.addItems(["", "none", *self._headers])
        if column:
            if column not in self._headers:
                row.column.addItem(column)
            row.column.setCurrentIndex(2 + [*self._headers, column].index(column))
        else:
            row.column.setCurrentIndex(_AUTOMATIC if column is None else _NONE)
        row.column.activated.connect(lambda _: self._name_guesses())
        row.unit.setEditable(True)
        row.unit.addItems(["", *(each.replace("USD", currency) for each in field.units)])
        row.unit.setEditText(unit or "")
        row.unit.lineEdit().setPlaceholderText(unit_in(field.unit, currency))
        row.unit.setEnabled(bool(field.units))
        row.default.setAccessibleName(f"{field.name}: default")
        row.default.setText(shown(default))
        row.default.setPlaceholderText(shown(field.default))
        for widget in row.widgets:
            widget.setToolTip(tip(field.meaning))
        return row

    def _columns(self) -> dict[str, Any]:
        chosen = [row for row in self._rows if row.column.currentIndex() != _AUTOMATIC]
        return {row.field.name: row.column.currentIndex() != _NONE and row.column.currentText() for row in chosen}

    def _found(self, columns: dict[str, Any]) -> dict[str, str]:
        return mapped(self._role, self._headers, columns) | by_alias(self._role, self._headers, columns, self._aliases)

    def _name_guesses(self) -> None:
        columns = self._columns()
        for row in self._rows:
            others = {name: column for name, column in columns.items() if name != row.field.name}
            guess = self._found(others).get(row.field.name)
            row.column.setItemText(_AUTOMATIC, f"{guess} (automatic)" if guess else "")

    def accept(self) -> None:
        """Keep the choices."""
        units = {row.field.name: row.unit.currentText().strip() for row in self._rows}
        typed = [(row.field, text) for row in self._rows if (text := row.default.text().strip())]
        own = self._pick.options
        placing = {name: header for name, header in own.get("columns", {}).items() if name not in units}
        # A network's mode that is in doubt stays a question, unless it now has a column.
        asked = own.get("defaults", {}).get("mode") == "" and "mode" not in self._found(self._columns())
        options = {
            "columns": placing | self._columns(),
            "units": {name: unit for name, unit in units.items() if unit},
            "defaults": ({"mode": ""} if asked else {})
            | {field.name: parsed(text) if field.numeric else text for field, text in typed},
            **{option: self._pick.options[option] for option, box in self._others.items() if box.isChecked()},
        }
        self._pick.options = {option: value for option, value in options.items() if value}
        super().accept()
