"""Picking the project's layers."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from qgis.core import QgsIconUtils, QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QComboBox, QGridLayout, QHBoxLayout, QWidget

from spatialforest_qgis.compat import GEOMETRY
from spatialforest_qgis.description import PRESET, SUPPLY, Field, Role, description
from spatialforest_qgis.panel.fields_dialog import FieldsDialog
from spatialforest_qgis.panel.picking.guessing import guess_layers, guess_mode
from spatialforest_qgis.panel.picking.mending import FieldMender
from spatialforest_qgis.panel.picking.modes import has_one_mode, mode_chooser, mode_of, set_mode
from spatialforest_qgis.panel.picking.raster_form import RasterDialog
from spatialforest_qgis.panel.picking.remarks import complaint, missing, question, spoken, summary
from spatialforest_qgis.panel.picking.sheet import preset_chooser
from spatialforest_qgis.panel.session import Session
from spatialforest_qgis.panel.widgets import Page, button, drop_down, label, tip
from spatialforest_qgis.project.handover import Source
from spatialforest_qgis.project.rasters import is_raster_file, takes_rasters
from spatialforest_qgis.project.results import RUN
from spatialforest_qgis.state import STUDY_FORMAT, Pick

USE_PROJECT = "Use this project's layers"
_UNFIT = {"point": ["line"], "area": ["line"], "line": ["point", "area"], "none": []}


class LayersTab(Page):
    """A row for each source of each input that the question needs."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._further = ""  # the input that shows an empty row for one more layer
        self._former: dict[tuple[str, str], Pick] = {}  # so that going back to a layer finds its fields as they were
        self._unfolded = ""  # the question for which all inputs are shown
        self._doubts: dict[str, str] = {}  # of the networks' modes, by their layers
        self._soon = QTimer(self, singleShot=True, timeout=self.fill)
        tree = QgsProject.instance().layerTreeRoot()
        self._signals = [tree.addedChildren, tree.removedChildren, tree.nameChanged]
        for signal in self._signals:
            signal.connect(self._fill_soon)
        session.replaced.connect(self.fill)

    def shut(self) -> None:
        """Stop following the project."""
        for signal in self._signals:
            signal.disconnect(self._fill_soon)

    def _fill_soon(self) -> None:
        self._soon.start(0)

    def fill(self) -> None:
        """Make the form afresh."""
        if not self._session.state.question:  # a new project
            self._unfolded = ""
        form = QWidget()
        grid = QGridLayout(form)
        grid.setSpacing(4)
        model, topic, picked = self._session.model, self._session.question, self._session.draft.picks
        grid.addWidget(label(topic.about, wrap=True, quiet=True), 0, 0, 1, 4)
        if model.presets and model.format > 1:
            hint = "Guess what each layer of the project is, and show the guesses to correct."
            _across(grid, button(USE_PROJECT, "/mActionAddAllToOverview.svg", hint, self.use_project))
            self._offer_presets(grid)
        wanted = {*topic.roles, *topic.needed, *(name for name in picked if picked[name])}
        roles = [role for role in model.roles.values() if role.name in wanted or self._unfolded == topic.name]
        for role in sorted(roles, key=lambda role: role.name not in topic.roles):
            picks, needed = picked.get(role.name, []), role.name in topic.needed
            title = label(role.title, bold=needed)
            title.setToolTip(tip(role.meaning, "The study needs this." if needed else ""))
            grid.addWidget(title, grid.rowCount(), 0)
            for index, pick in enumerate([*picks, *[None] * (not picks or self._further == role.name)]):
                row = grid.rowCount() - (index == 0)
                grid.addWidget(self._chooser(role, index, pick), row, 1)
                self._add_details(grid, row, role, pick, first=index == 0)
        if folded := [role.title for role in model.roles.values() if role not in roles]:
            _across(grid, button("More inputs", "", f"{', '.join(folded)}.", self._unfold))
        self._offer_newest(grid)
        grid.setRowStretch(grid.rowCount(), 1)
        self.show_form(form)

    def use_project(self) -> None:
        """Guess at the project's layers, and show the sheet."""
        self._session.start(partial(guess_layers, self, self._session, self._take_guesses))

    def _take_guesses(self) -> None:
        self._session.store()
        self._session.replaced.emit()
        self._session.say(f"Press {'Choose a site' if self._session.question.name == SUPPLY else 'Run'}.")

    def mender(self, message: dict[str, Any], source: Source | None) -> QWidget | None:
        """The means to mend the field that a message is about. Of many on one field, only the first gets it."""
        if source is None or not (name := message.get("field")) or name in source.mendable:
            return None
        role = self._session.model.roles.get(message["layer"])
        picks = self._session.draft.picks.get(message["layer"], [])
        pick = next((pick for pick in picks if pick.layer_id == source.pick.layer_id), None)
        layer = QgsProject.instance().mapLayer(source.pick.layer_id)
        if role is None or pick is None or not isinstance(layer, QgsVectorLayer):
            return None
        source.mendable.add(name)
        if name == "mode" and has_one_mode(role, pick, layer):
            return mode_chooser(pick, layer.name(), self._session.settings, self._changed)
        return next((self._mending(role, field, pick, layer) for field in role.fields if field.name == name), None)

    def _mending(self, role: Role, field: Field, pick: Pick, layer: QgsVectorLayer) -> FieldMender:
        mender = FieldMender(role, field, pick, layer, self._session.currency)
        mender.add_button(self._changed, self._session.say)
        return mender

    def _unfold(self) -> None:
        self._unfolded = self._session.question.name
        self.fill()

    def _offer_presets(self, grid: QGridLayout) -> None:
        chosen, row = self._session.model.preset, grid.rowCount()
        chooser = preset_chooser("Preset", chosen, "none")
        chooser.activated.connect(lambda _: self._choose_preset(chooser.currentData()))
        grid.addWidget(label("Preset"), row, 0)
        grid.addWidget(chooser, row, 1, 1, 3)
        if chosen and chosen not in description().presets:
            about = "The figures of your own preset hold, though Settings cannot show them."
            _across(grid, label(about, wrap=True, quiet=True))

    def _choose_preset(self, name: str) -> None:
        settings = self._session.draft.settings
        settings.pop(PRESET, None)
        settings.update({PRESET: name} if name else {})
        self._session.store()
        self._session.replaced.emit()

    def _offer_newest(self, grid: QGridLayout) -> None:
        model = self._session.model
        newer = [role for role in model.in_format(STUDY_FORMAT).roles.values() if role.name not in model.roles]
        if newer:
            about = (
                f"This study is of format {model.format}, with one kind of log and one of lumber. Format "
                f"{STUDY_FORMAT} adds {', '.join(role.title.lower() for role in newer)}, and trucks. It also "
                "reads columns such as kind, country and speed, and leaves the forest owners' rent out of "
                "mills' profit."
            )
            _across(grid, label(about, wrap=True, quiet=True))
            move = button(f"Move to format {STUDY_FORMAT}", "", "Your layers and settings stay.", self._move_on)
            _across(grid, move)

    def _move_on(self) -> None:
        self._session.draft.format = STUDY_FORMAT
        self._session.store()
        self._session.replaced.emit()

    def _add_details(self, grid: QGridLayout, row: int, role: Role, pick: Pick | None, *, first: bool) -> None:
        layer = QgsProject.instance().mapLayer(pick.layer_id) if pick else None
        fields = button("Fields", "", "Columns, units and defaults.", partial(self._edit, role, pick), flat=True)
        fields.setAutoRaise(False)
        further = button(
            "Another layer", "/symbologyAdd.svg", "Add a further layer.", partial(self._more, role), flat=True
        )
        for column, widget in enumerate([fields, further][: 1 + first], 2):
            widget.setEnabled(layer is not None)
            widget.setAccessibleName(f"{role.title}: {widget.text().lower()}")
            grid.addWidget(widget, row, column)
        if isinstance(layer, QgsVectorLayer):
            with suppress(TypeError):  # it is connected already
                layer.updatedFields.connect(self._soon.start, Qt.ConnectionType.UniqueConnection)
        if pick is None or layer is None:
            return
        for widget in self._remarks(role, pick, layer):
            grid.addWidget(widget, grid.rowCount(), 1, 1, 3)
        for field in missing(role, pick, layer, self._of_timber(role, pick, layer)):
            _across(grid, complaint(f"No column for {spoken(field.name)}. Choose one, or type a value."))
            _across(grid, self._mending(role, field, pick, layer))

    def _of_timber(self, role: Role, pick: Pick, layer: QgsMapLayer) -> list[str]:
        """The optional fields that forests need after all, for want of a table of timber."""
        model, by_raster = self._session.model, "rasters" in pick.options
        if role.name != "forests" or not model.presets or self._session.draft.picks.get("timber") or by_raster:
            return []
        if not model.preset:
            return ["stock", "allowable_cut"]
        return ["inventory"] if missing(role, pick, layer, ["allowable_cut"]) else []

    def _remarks(self, role: Role, pick: Pick, layer: QgsMapLayer) -> Iterator[QWidget]:
        if has_one_mode(role, pick, layer):
            line = QWidget()
            layout = QHBoxLayout(line)
            layout.setContentsMargins(0, 0, 0, 0)
            layout.addWidget(label("runs as", quiet=True))
            layout.addWidget(mode_chooser(pick, layer.name(), self._session.settings, self._changed))
            yield line
            if not mode_of(pick):
                yield question(self._doubts.get(pick.layer_id) or "Is it road, rail or water?")
        if said := summary(role, pick, layer):
            yield label(said, wrap=True, quiet=True)

    def _chooser(self, role: Role, index: int, pick: Pick | None) -> QComboBox:
        chooser = drop_down(role.title)
        chooser.setMinimumContentsLength(3)  # so that the row fits beside a scroll bar
        chooser.setToolTip(tip(role.meaning))
        chooser.addItem("", "")
        unfit = [GEOMETRY[kind] for kind in _UNFIT[role.geometry]]
        for node in QgsProject.instance().layerTreeRoot().findLayers():
            layer = node.layer()
            if isinstance(layer, QgsVectorLayer):
                fits = not (layer.customProperty(RUN) or layer.geometryType() in unfit)
            else:
                fits = takes_rasters(role) and is_raster_file(layer)
            if fits or (pick and pick.layer_id == node.layerId() and layer is not None):
                chooser.addItem(QgsIconUtils.iconForLayer(layer), layer.name(), layer.id())
        if pick and chooser.findData(pick.layer_id) < 0:
            chooser.addItem(f"{pick.name} (not in the project)", pick.layer_id)
        chooser.setCurrentIndex(chooser.findData(pick.layer_id if pick else ""))
        chooser.activated.connect(lambda _: self._pick(role, index, chooser.currentData()))
        return chooser

    def _pick(self, role: Role, index: int, layer_id: str) -> None:
        picks = self._session.draft.picks.setdefault(role.name, [])
        if [pick.layer_id for pick in picks[index : index + 1]] != [layer_id]:
            layer = QgsProject.instance().mapLayer(layer_id)
            self._former |= {(role.name, pick.layer_id): pick for pick in picks}
            picks[index : index + 1] = (
                [self._former.get((role.name, layer_id), Pick(layer_id, layer.name()))] if layer is not None else []
            )
            self._further = ""
            if layer is not None and not picks[index].options:
                self._ask_about(role, picks[index], layer)
            self._changed()

    def _ask_about(self, role: Role, pick: Pick, layer: QgsMapLayer) -> None:
        """A network's mode stays a question until the engine or the user has answered it."""

        def take(mode: str, doubt: str) -> None:
            self._doubts[pick.layer_id] = doubt
            set_mode(pick, mode_of(pick) or mode)
            self._changed()

        if has_one_mode(role, pick, layer):
            set_mode(pick, "")
            self._session.start(partial(guess_mode, layer, take))
        elif not isinstance(layer, QgsVectorLayer):
            self._edit(role, pick)

    def _more(self, role: Role) -> None:
        self._further = role.name
        self.fill()

    def _edit(self, role: Role, pick: Pick | None) -> None:
        if pick and (layer := QgsProject.instance().mapLayer(pick.layer_id)) is not None:
            form = FieldsDialog if isinstance(layer, QgsVectorLayer) else RasterDialog
            dialog = form(self, role, pick, layer, self._session.currency)
            dialog.accepted.connect(self._changed)
            dialog.open()

    def _changed(self) -> None:
        self._session.store()
        self.fill()


def _across(grid: QGridLayout, widget: QWidget) -> None:
    grid.addWidget(widget, grid.rowCount(), 0, 1, 4)
