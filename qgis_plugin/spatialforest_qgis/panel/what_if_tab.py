"""Making what-ifs on the canvas."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Callable

from qgis.core import QgsGeometry
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QIntValidator
from qgis.PyQt.QtWidgets import QGridLayout, QHBoxLayout, QLineEdit, QSizePolicy, QVBoxLayout, QWidget
from qgis.utils import iface

from spatialforest_qgis.description import SUPPLY, Role
from spatialforest_qgis.panel.canvas import Marks, Sketching
from spatialforest_qgis.panel.haulage import HaulageWhatIfs
from spatialforest_qgis.panel.question import Question
from spatialforest_qgis.panel.session import Session
from spatialforest_qgis.panel.widgets import Page, button, label, wrapping_list
from spatialforest_qgis.project import what_ifs
from spatialforest_qgis.state import WhatIf
from spatialforest_qgis.values import parsed, shown
from spatialforest_qgis.work import PluginError


class WhatIfTab(Page):
    """The layers themselves are never changed."""

    counted = pyqtSignal(int)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._canvas = session, iface.mapCanvas()
        self._marks, self._tool = Marks(self._canvas), Sketching(self._canvas)
        self._when_drawn: Callable[[QgsGeometry], object] = lambda _: None
        self._tool.drawn.connect(lambda shape: self._when_drawn(QgsGeometry(shape)))
        self._tool.deactivated.connect(lambda: self._session.say(""))
        self._tool.too_few.connect(lambda: self._session.say("An area needs three corners before the right click."))
        self._marked = False
        self._canvas.destinationCrsChanged.connect(self._mark)
        session.replaced.connect(self._fill)

    def shut(self) -> None:
        """Leave the canvas as it was."""
        self._canvas.destinationCrsChanged.disconnect(self._mark)
        self._tool.end()
        self._tool.deleteLater()  # the canvas owns it
        self._marks.show([])

    def show_marks(self, marked: bool) -> None:  # noqa: FBT001
        """The marks are on the map only while the panel is open."""
        self._marked = marked
        self._tool.end()
        self._mark()

    def _fill(self) -> None:
        self._tool.end()
        model = self._session.model
        roles = [role for role in model.roles.values() if role.has_ids]
        hint = (
            f"Close what is selected, in the study or in a result: {', '.join(role.title.lower() for role in roles)}."
        )
        buttons = [button("Close selected", "/mActionDeleteSelected.svg", hint, self._close)] if roles else []
        for role in roles:
            if role.geometry == "point" and model.formats[0].get(role.name, role).required:
                buttons.append(
                    button(
                        f"Add a {role.noun}", "/mActionCapturePoint.svg", "Click the map.", partial(self._place, role)
                    )
                )
            if role.protectable:
                buttons.append(
                    button(
                        "Protect an area",
                        "/mActionCapturePolygon.svg",
                        "Draw it on the map.",
                        partial(self._protect, role),
                    )
                )
        if "disturbances" in model.roles:
            hint = "A fire, a storm or beetles. Draw the area on the map."
            buttons.append(button("Disturb an area", "/mActionCapturePolygon.svg", hint, self._disturb))
        buttons += self._haulage_buttons() if model.has_trucks else []
        form = QWidget()
        layout, grid, last = QVBoxLayout(form), QGridLayout(), QHBoxLayout()
        of_a_site = self._session.question.name == SUPPLY
        about = (
            "These changes hold for the next site."
            if of_a_site
            else "Run then maps the difference that these changes make."
        )
        about += " Your layers stay as they are."
        layout.addWidget(
            label(about if roles else "This model has no sites to change on the map.", wrap=True, quiet=True)
        )
        for number, widget in enumerate(buttons):
            grid.addWidget(widget, *divmod(number, 2))
        layout.addLayout(grid)
        self._list = wrapping_list("What-ifs")
        self._list.currentRowChanged.connect(lambda _: self._show_year())
        self._list.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)  # the year stays in view
        self._list.setMinimumHeight(4 * self.fontMetrics().height())
        layout.addWidget(self._list, 1)
        self._year = QLineEdit(placeholderText="the first", accessibleName="From year")
        self._year.setValidator(QIntValidator(1, 9999, self._year))
        self._year.textEdited.connect(self._set_year)
        self._remove = button("Remove", "", "Take this what-if off the list.", self._take_off)
        for widget in (label("From year"), self._year, self._remove):
            last.addWidget(widget)
        layout.addLayout(last)
        self.show_form(form)
        self._list_all()

    def _list_all(self) -> None:
        self._list.clear()
        self._list.addItems(list(map(_words, self._session.draft.what_ifs)))
        self._list.setCurrentRow(self._list.count() - 1)
        self._show_year()
        self._mark()
        self.counted.emit(self._list.count())

    def _mark(self) -> None:
        self._marks.show(self._session.draft.what_ifs if self._marked else [])

    def _chosen(self) -> WhatIf | None:
        made, row = self._session.draft.what_ifs, self._list.currentRow()
        return made[row] if 0 <= row < len(made) else None

    def _show_year(self) -> None:
        chosen = self._chosen()
        self._year.setText(str(chosen.edit.get("from_year", "")) if chosen else "")
        for widget in (self._year, self._remove):
            widget.setEnabled(chosen is not None)

    def _set_year(self, text: str) -> None:
        if chosen := self._chosen():
            chosen.edit.pop("from_year", None)
            chosen.edit |= {"from_year": parsed(text)} if text else {}
            self._list.currentItem().setText(_words(chosen))
            self._session.store()

    def _take_off(self) -> None:
        del self._session.draft.what_ifs[self._list.currentRow()]
        self._session.store()
        self._list_all()

    def _add(self, made: list[WhatIf]) -> None:
        self._session.draft.what_ifs += made
        self._session.store()
        self._list_all()
        of_a_site = self._session.question.name == SUPPLY
        self._session.say("Choose a site to see its supply." if of_a_site else "Press Run to see the difference.")

    def _try(self, action: Callable[[], object]) -> None:
        try:
            action()
        except PluginError as error:
            self._session.say(str(error))

    def _close(self) -> None:
        self._try(lambda: self._add(what_ifs.closings(self._session.model, self._session.draft)))

    def _haulage_buttons(self) -> list[QWidget]:
        asks = HaulageWhatIfs(self, self._session, self._add)
        offers = [
            ("Weight limit", "/mIconWarning.svg", "Put a weight limit on the selected links.", asks.limit_weight),
            ("Upgrade road", "/mActionArrowUp.svg", "Make the selected links faster or stronger.", asks.upgrade),
            ("Capacity", "/mActionFilter2.svg", "Limit the selected links or terminals.", asks.limit_capacity),
            ("Heavier truck", "/mActionScaleFeature.svg", "Change a truck's payload and weight.", asks.change_truck),
        ]
        return [button(text, icon, hint, partial(self._try, ask)) for text, icon, hint, ask in offers]

    def _place(self, role: Role) -> None:
        def ask(point: QgsGeometry) -> None:
            crs = self._canvas.mapSettings().destinationCrs()
            question = Question(self, f"A new {role.noun}", self._session.currency)
            for field in role.fields:
                if field.name != "id" and not field.setting:
                    question.add_field(field)
            question.ask(lambda values: self._add([what_ifs.addition(role, point, crs, values)]))

        self._when_drawn = ask
        self._tool.begin(area=False)
        self._session.say(f"Click the map where the {role.noun} is to stand.")

    def _protect(self, role: Role) -> None:
        crs = self._canvas.mapSettings().destinationCrs
        self._outline(role, "protect", lambda area: self._add([what_ifs.protection(role, area, crs())]))

    def _disturb(self) -> None:
        def ask(area: QgsGeometry) -> None:
            crs = self._canvas.mapSettings().destinationCrs()
            about = (
                "Timber dies in the area that you drew. What is salvaged is on offer for some years, at no stumpage."
            )
            question = Question(self, "A fire, a storm or beetles", self._session.currency, about)
            fields = {field.name: field for field in roles["disturbances"].fields}
            question.add_field(replace(fields["killed"], meaning="The part of the inventory in the area that dies."))
            blanks = {"salvaged": "", "lasts": "", "year": "the first", "product": "all"}
            for name, blank in blanks.items():
                question.add_field(replace(fields[name], need="optional"))
                question.boxes[name].setPlaceholderText(blank or shown(fields[name].default))
            question.ask(lambda values: self._add([what_ifs.disturbance(area, crs, values)]))

        roles = self._session.model.roles
        self._outline(roles["forests"], "disturb", ask)

    def _outline(self, role: Role, verb: str, take: Callable[[QgsGeometry], object]) -> None:
        if not self._session.draft.picks.get(role.name):
            self._session.say(f"There are no {role.noun}s to {verb}. Pick their layer under Layers.")
            return
        self._when_drawn = lambda area: self._try(lambda: take(area))
        self._tool.begin(area=True)
        self._session.say("Click each of the area's corners. Then right-click anywhere.")


def _words(what_if: WhatIf) -> str:
    when = "in" if "disturb" in what_if.edit else "from"
    return what_if.words + (f", {when} year {what_if.edit['from_year']}" if "from_year" in what_if.edit else "")
