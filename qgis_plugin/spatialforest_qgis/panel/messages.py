"""Problems and warnings, which lead to their features."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any, Callable

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QModelIndex, QRect, QSize, Qt
from qgis.PyQt.QtWidgets import QListWidgetItem, QStyledItemDelegate, QStyleOptionViewItem, QVBoxLayout, QWidget

from spatialforest_qgis.panel.job import Answer
from spatialforest_qgis.panel.widgets import button, label, wrapping_list
from spatialforest_qgis.project.handover import Source, Sources
from spatialforest_qgis.project.pointing import point_at
from spatialforest_qgis.work import PluginError

_ICONS = {"problems": "/mIconCritical.svg", "warnings": "/mIconWarning.svg"}
_NOTE = "/mIconInfo.svg"
_ROOM = Qt.ItemDataRole.UserRole  # the height, in pixels, of the form beneath a message


class _FormBeneath(QStyledItemDelegate):
    """Puts a message's form beneath its text, where Qt would put it over the text."""

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex) -> QSize:
        return super().sizeHint(option, index) + QSize(0, index.data(_ROOM) or 0)

    def initStyleOption(self, option: QStyleOptionViewItem, index: QModelIndex) -> None:
        super().initStyleOption(option, index)
        option.displayAlignment = option.decorationAlignment = Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignLeft

    def updateEditorGeometry(self, form: QWidget, option: QStyleOptionViewItem, index: QModelIndex) -> None:
        room, row = index.data(_ROOM) or 0, option.rect
        form.setGeometry(QRect(row.left(), row.bottom() - room, row.width(), room))


class Messages(QWidget):
    """Those of the last thing that was done. It is hidden while there are none, and notes start folded away."""

    def __init__(self, mender: Callable[[dict[str, Any], Source | None], QWidget | None] | None = None) -> None:
        """`mender` gives the form that mends a message, if there is one."""
        super().__init__()
        self._mender, self._unfolded = mender, False
        self._list = wrapping_list("Messages")
        self._list.setItemDelegate(_FormBeneath(self._list))
        self._hint = label("Click a message to select its features.", wrap=True, quiet=True)
        self._notes = button(
            "Notes", "", "These say how the files were read. They seldom need anything done.", self._turn, flat=True
        )
        self._notes.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._messages: list[tuple[dict[str, Any], Source | None]] = []
        self._sources: Sources = {}
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for part in (self._list, self._notes, self._hint):
            layout.addWidget(part)
        for signal in (self._list.itemClicked, self._list.itemActivated):
            signal.connect(self._point)

    def list_all(self, answer: Answer, sources: Sources) -> int:
        """List an answer's messages, and count all but the notes. `sources` are what the engine was given."""
        self._list.clear()
        self._messages, self._sources, self._unfolded = [], sources or {}, False
        for kind, icon in _ICONS.items():
            for message in sorted(answer.get(kind, []), key=lambda message: "note" in message):
                self._add(message, _NOTE if "note" in message else icon)
        placed = any(message.get(key) for message, _ in self._messages for key in ("shapes", "rows", "ids"))
        self._hint.setHidden(not placed)
        self._fold()
        self.setHidden(not self._messages)
        return sum("note" not in message for message, _ in self._messages)

    def _add(self, message: dict[str, Any], icon: str) -> None:
        number = message.get("source")
        source = None if number is None or not self._sources else self._sources[message["layer"]][number]
        item = QListWidgetItem(QgsApplication.getThemeIcon(icon), self._with_layer_names(message["text"]))
        self._list.addItem(item)
        self._messages.append((message, source))
        if self._mender and (form := self._mender(message, source)):
            item.setData(_ROOM, form.sizeHint().height())
            self._list.setItemWidget(item, form)

    def _with_layer_names(self, text: str) -> str:
        """The engine knows a layer only by the file that it was written to."""
        names = {each.label: each.snapshot.name for own in self._sources.values() for each in own if each.label}
        files = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        return re.sub(files, lambda found: names[found[0]], text) if names else text

    def _turn(self) -> None:
        self._unfolded = not self._unfolded
        self._fold()
        if self._unfolded:
            self._list.scrollToBottom()

    def _fold(self) -> None:
        notes = [row for row, (message, _) in enumerate(self._messages) if "note" in message]
        for row in notes:
            self._list.setRowHidden(row, not self._unfolded)
        self._list.setHidden(len(notes) == len(self._messages) and not self._unfolded)
        self._notes.setText(f"{len(notes):,} note{'s' * (len(notes) > 1)} on how the layers were read")
        self._notes.setArrowType(Qt.ArrowType.DownArrow if self._unfolded else Qt.ArrowType.RightArrow)
        self._notes.setHidden(not notes)

    def _point(self, item: QListWidgetItem) -> None:
        message, source = self._messages[self._list.row(item)]
        with suppress(PluginError):  # the message itself says that the place is off the map
            point_at(message, source, self._sources.get(message.get("layer"), []))
