"""Problems and warnings, which lead to their features."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import QListWidgetItem, QVBoxLayout, QWidget

from spatialforest_qgis.panel.job import Answer
from spatialforest_qgis.panel.widgets import label, wrapping_list
from spatialforest_qgis.project.handover import Source, Sources
from spatialforest_qgis.project.pointing import point_at
from spatialforest_qgis.work import PluginError

_ICONS = {"problems": "/mIconCritical.svg", "warnings": "/mIconWarning.svg"}


class Messages(QWidget):
    """Those of the last thing that was done. It is hidden while there are none."""

    def __init__(self) -> None:
        super().__init__()
        self._list = wrapping_list("Messages")
        self._hint = label("Click a message to see its features.", wrap=True, quiet=True)
        self._messages: list[tuple[dict[str, Any], Source | None]] = []
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._list)
        layout.addWidget(self._hint)
        for signal in (self._list.itemClicked, self._list.itemActivated):
            signal.connect(self._point)

    def list_all(self, answer: Answer, sources: Sources) -> int:
        """List an answer's messages, and count them. `sources` are the layers that the engine was given."""
        self._list.clear()
        self._messages = []
        for kind, icon in _ICONS.items():
            for message in answer.get(kind, []):
                number = message.get("source")
                source = None if number is None or not sources else sources[message["layer"]][number]
                text = message["text"]
                if source and source.label:
                    text = text.replace(source.label, source.snapshot.name)
                self._list.addItem(QListWidgetItem(QgsApplication.getThemeIcon(icon), text))
                self._messages.append((message, source))
        placed = any(message.get("shapes") or message.get("rows") for message, _ in self._messages)
        self._hint.setHidden(not placed)
        self.setHidden(not self._messages)
        return len(self._messages)

    def _point(self, item: QListWidgetItem) -> None:
        with suppress(PluginError):  # the message itself says that the place is off the map
            point_at(*self._messages[self._list.row(item)])
