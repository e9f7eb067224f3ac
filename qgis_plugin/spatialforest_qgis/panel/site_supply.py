"""The wood supply of a site: a click on the map, a volume, and then the bands and the curve."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

from qgis.core import QgsGeometry
from qgis.PyQt.QtWidgets import QCheckBox, QWidget
from qgis.utils import iface

from spatialforest_qgis.panel import commands
from spatialforest_qgis.panel.canvas import Sketching
from spatialforest_qgis.panel.job import Answer
from spatialforest_qgis.panel.question import Question
from spatialforest_qgis.panel.session import Session
from spatialforest_qgis.panel.widgets import drop_down, label, tip
from spatialforest_qgis.project.pointing import zoom_to
from spatialforest_qgis.project.results import groups, layer_source
from spatialforest_qgis.project.shapes import in_degrees
from spatialforest_qgis.state import Run
from spatialforest_qgis.values import parsed, shown
from spatialforest_qgis.work import PluginError


class SiteSupply:
    """The study is read before the click, so that its faults come first and its kinds of wood can be offered."""

    def __init__(self, parent: QWidget, session: Session, show: Callable[[list[Run]], object]) -> None:
        self._parent, self._session, self._show = parent, session, show
        self._canvas, self._kinds = iface.mapCanvas(), list[dict[str, str]]()
        self._tool = Sketching(self._canvas)
        self._tool.drawn.connect(lambda point: self._ask(QgsGeometry(point)))
        self._tool.deactivated.connect(lambda: session.say(""))
        session.replaced.connect(self._tool.end)

    def begin(self) -> None:
        """What the button does."""
        self._session.start(partial(commands.wood_kinds, self._session, self._await_click))

    def end(self) -> None:
        """Stop waiting for a click."""
        self._tool.end()

    def shut(self) -> None:
        """Leave the canvas as it was."""
        self._tool.end()
        self._tool.deleteLater()  # the canvas owns it

    def _await_click(self, answer: Answer) -> str:
        self._kinds = answer["kinds"]
        self._tool.begin(area=False)
        return "Click the map where the mill is to stand."

    def _ask(self, point: QgsGeometry) -> None:
        session, last = self._session, self._session.draft.supply
        try:
            place = in_degrees(point, self._canvas.mapSettings().destinationCrs()).asPoint()
        except PluginError as error:
            session.say(str(error))
            return
        at = [round(place.x(), 6), round(place.y(), 6)]
        about = f"The site is at longitude {at[0]:.4f} and latitude {at[1]:.4f}."
        question, wood = Question(self._parent, "The wood supply of a site", session.currency, about), drop_down("Wood")
        for kind in self._kinds:
            wood.addItem(f"{kind['name']}, in {kind['unit']}", kind["id"])
        wood.setCurrentIndex(max(wood.findData(last.get("product")), 0))
        question.form.addRow(label("Wood"), wood)
        volume = question.add_box(
            "volume", "Volume a year", "What the mill would buy, in the wood's unit.", needed=False
        )
        volume.setPlaceholderText("all that is in reach")
        volume.setText(shown(last.get("volume")))
        rivals = QCheckBox("The study's mills bid for the wood too", checked=last.get("competitors", True))
        rivals.setToolTip(tip("Also solves the whole market with the site buying that volume, which takes longer."))
        if session.draft.picks.get("mills"):
            question.form.addRow(rivals)

        def take(values: dict[str, Any]) -> None:
            wanted = parsed(values["volume"]) if "volume" in values else None
            if wanted is not None and not (isinstance(wanted, (int, float)) and wanted > 0):
                raise PluginError(f"The volume is {values['volume']}. Give one number above 0, such as 250 000.")
            asked = {"product": wood.currentData(), "volume": wanted, "competitors": rivals.isChecked()}
            session.draft.supply = asked
            session.store()
            session.start(partial(commands.run, session, self._show_bands, "supply", at=at, **asked))

        question.ask(take)
        volume.setFocus()
        volume.selectAll()

    def _show_bands(self, runs: list[Run]) -> None:
        self._show(runs)
        for node in groups()[runs[0].key].findLayers():
            node.setExpanded(is_bands := node.layer().source() == layer_source(runs[0], "bands"))
            if is_bands:
                extent = self._canvas.mapSettings().layerExtentToOutputExtent(node.layer(), node.layer().extent())
                zoom_to(self._canvas, [extent], 1.05)
