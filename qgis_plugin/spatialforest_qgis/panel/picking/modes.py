"""A network layer's mode, which is one of its defaults. A blank one is a question that has no answer yet."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import QgsMapLayer, QgsVectorLayer
from qgis.PyQt.QtWidgets import QComboBox

from spatialforest_qgis.description import Role, names_in
from spatialforest_qgis.panel.picking.remarks import headers_of
from spatialforest_qgis.panel.widgets import drop_down, tip
from spatialforest_qgis.state import Pick


def has_one_mode(role: Role, pick: Pick, layer: QgsMapLayer) -> bool:
    """Whether it is a network with no column for each link's mode."""
    return (
        role.geometry == "line"
        and isinstance(layer, QgsVectorLayer)
        and any(field.name == "mode" for field in role.fields)
        and "mode" not in headers_of(role, pick, layer)
    )


def mode_of(pick: Pick) -> str:
    """As the engine will take it."""
    return str(pick.options.get("defaults", {}).get("mode", "road"))


def set_mode(pick: Pick, mode: str) -> None:
    """For all of its links."""
    pick.options["defaults"] = pick.options.get("defaults", {}) | {"mode": mode}


def mode_chooser(pick: Pick, name: str, settings: dict[str, Any], changed: Callable[[], object]) -> QComboBox:
    """It writes into the pick, which is of the layer `name`."""
    chooser, mode = drop_down(f"{name}: mode"), mode_of(pick)
    chooser.setToolTip(tip("How loads travel on this layer's lines."))
    for each in dict.fromkeys(["", *names_in("transport.modes", settings), mode][bool(mode) :]):
        chooser.addItem(each or "choose…", each)
    chooser.setCurrentIndex(chooser.findData(mode))

    def choose() -> None:
        set_mode(pick, chooser.currentData())
        changed()

    chooser.activated.connect(lambda _: choose())
    return chooser
