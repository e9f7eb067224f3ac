"""Giving a field a column or a value, in the place where it is found to be missing."""

from __future__ import annotations

from typing import Callable

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtWidgets import QHBoxLayout, QLineEdit, QWidget

from spatialforest_qgis.description import Field, Role
from spatialforest_qgis.panel.picking.remarks import headers_of, spoken
from spatialforest_qgis.panel.widgets import button, drop_down, tip
from spatialforest_qgis.state import Pick
from spatialforest_qgis.values import parsed, shown, unit_in
from spatialforest_qgis.work import PluginError

_VALUE, _PER_HEAD, _COLUMN, _NONE = "value", "per head", "column", "none"
_HEAD = "demand_per_head"


class FieldMender(QWidget):
    """One line: where the field comes from, and then its value or its column's unit."""

    def __init__(self, role: Role, field: Field, pick: Pick, layer: QgsVectorLayer, currency: str) -> None:
        super().__init__()
        self._field, self._pick, self._noun = field, pick, role.noun
        self._unit_words, headers = unit_in(field.unit, currency), headers_of(role, pick, layer)
        self._header, self._kinds = headers.get(field.name), [_VALUE]
        self._source, self._unit = drop_down(f"{field.name}: source"), drop_down(f"{field.name}: its unit")
        self._source.addItem("One value where blank" if self._header else "One value for all")
        if field.name == "demand" and "population" in headers and any(each.name == _HEAD for each in role.fields):
            self._offer(_PER_HEAD, f"{headers['population']} × so much a person")
            self._source.setCurrentIndex(1)
        if field.need == "expected":
            self._offer(_NONE, "No limit" if field.name == "demand" else "None")
        for column in sorted(layer.fields(), key=lambda column: field.numeric and not column.isNumeric()):
            self._offer(_COLUMN, f"Column {column.name()}", column.name())
        self._unit.setEditable(True)
        self._unit.addItems(["", *(each.replace("USD", currency) for each in field.units)])
        self._unit.setEditText(pick.options.get("units", {}).get(field.name, ""))
        self._unit.lineEdit().setPlaceholderText(self._unit_words)
        self._value = QLineEdit(accessibleName=f"{field.name}: value")
        self.setToolTip(tip(field.meaning))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget, stretch in ((self._source, 3), (self._value, 2), (self._unit, 2)):
            layout.addWidget(widget, stretch)
        self._source.currentIndexChanged.connect(self._show_choice)
        self._show_choice()

    def _offer(self, kind: str, text: str, header: str = "") -> None:
        self._kinds.append(kind)
        self._source.addItem(text, header)

    def add_button(self, changed: Callable[[], object], say: Callable[[str], object]) -> None:
        """For a mender that is on no dialog. `say` hears what has been done, or why nothing was."""

        def mend() -> None:
            try:
                said = self.apply()
            except PluginError as error:
                say(str(error))
                return
            if said:
                changed()
            say(f"{self._pick.name}: {said}." if said else "Type a value, or choose a column.")

        widget = button("Mend", "", "Use this for the layer.", mend, flat=True)
        widget.setAutoRaise(False)
        widget.setAccessibleName(f"Mend {self._field.name}")
        self.layout().addWidget(widget)
        self._value.returnPressed.connect(mend)

    def show_column(self) -> None:
        """Start from the column that the field has now."""
        self._source.setCurrentIndex(max(self._source.findData(self._header), 0))

    def _show_choice(self) -> None:
        kind = self._kinds[self._source.currentIndex()]
        self._value.setHidden(kind not in {_VALUE, _PER_HEAD})
        self._value.setPlaceholderText(self._unit_words)
        self._unit.setHidden(kind != _COLUMN or not self._field.units)

    def apply(self) -> str:
        """Write the choice into the pick, and say what it is. With no value typed, nothing is written or said."""
        name, kind = self._field.name, self._kinds[self._source.currentIndex()]
        if kind == _COLUMN:
            header, unit = self._source.currentData(), self._unit.currentText().strip()
            self._write(name, columns=header, units=unit or None)
            return f"{spoken(name)} is read from {header}" + f", in {unit}" * bool(unit)
        if kind == _NONE:
            self._write(name, columns=False, units=None)
            return f"{spoken(name)} is left blank"
        if not (text := self._value.text().strip()):
            return ""
        value = parsed(text) if self._field.numeric else text
        if self._field.numeric and not isinstance(value, (int, float)):
            raise PluginError(f'The {spoken(name)} is "{text}", which is not a plain number. Write it as 1500 or 0.5.')
        if not self._header:  # a column that has gone would still be asked for, and its unit would convert the value
            self._write(name, columns=None, units=None)
        self._write(_HEAD if kind == _PER_HEAD else name, defaults=value)
        whose = "each person" if kind == _PER_HEAD else "each blank" if self._header else f"each {self._noun}"
        return f"{spoken(name)} is {shown(value)} for {whose}"

    def _write(self, name: str, **given: object) -> None:
        options = self._pick.options
        for option, value in given.items():
            table = {key: each for key, each in options.pop(option, {}).items() if key != name}
            if table := table | ({} if value is None else {name: value}):
                options[option] = table
