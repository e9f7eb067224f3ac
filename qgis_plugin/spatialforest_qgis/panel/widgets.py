"""The small widgets that the tabs are made of. Users' text is never taken for markup in any of them."""

from __future__ import annotations

from html import escape
from typing import Callable

from qgis.core import QgsApplication
from qgis.gui import QgsScrollArea
from qgis.PyQt.QtCore import QRectF, QSize, Qt
from qgis.PyQt.QtGui import QPainter, QPaintEvent, QPalette, QWheelEvent
from qgis.PyQt.QtSvg import QSvgRenderer
from qgis.PyQt.QtWidgets import QComboBox, QFrame, QLabel, QListWidget, QPushButton, QSizePolicy, QToolButton, QWidget


def tip(*paragraphs: str) -> str:
    """A tooltip that wraps. The engine's descriptions mark names with backticks."""
    parts = (escape(text).split("`") for text in paragraphs if text)
    marked = ("".join(f"<b>{part}</b>" if odd % 2 else part for odd, part in enumerate(each)) for each in parts)
    return "".join(f"<p>{text}</p>" for text in marked)


def label(text: str = "", *, wrap: bool = False, quiet: bool = False, bold: bool = False) -> QLabel:
    """Plain text."""
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setWordWrap(wrap)
    if wrap:  # a long word must not widen the panel
        widget.setMinimumWidth(1)
    if quiet:
        palette, ink = widget.palette(), widget.palette().color(QPalette.ColorRole.WindowText)
        ink.setAlpha(165)
        palette.setColor(QPalette.ColorRole.WindowText, ink)
        widget.setPalette(palette)
    if bold:
        font = widget.font()
        font.setBold(True)
        widget.setFont(font)
    return widget


def button(text: str, icon: str, hint: str, action: Callable[[], object], *, flat: bool = False) -> QPushButton:
    """A button with one of the icons of QGIS. Tests and scripts find it by its `text`, which a `flat` one hides."""
    widget = QToolButton() if flat else QPushButton()
    widget.setText(text)
    widget.setAccessibleName(text)
    widget.setToolTip(tip(hint))
    if icon:
        widget.setIcon(QgsApplication.getThemeIcon(icon))
    if flat:
        widget.setAutoRaise(True)
    else:
        widget.setAutoDefault(False)
    widget.clicked.connect(lambda _checked=False: action())
    return widget


class _DropDown(QComboBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        """The wheel scrolls the form. Left to Qt, it would change whichever choice passed under the pointer."""
        event.ignore()


def drop_down(name: str) -> QComboBox:
    """One that takes the width that there is, whatever it holds."""
    widget = _DropDown()
    widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    widget.setAccessibleName(name)
    widget.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    widget.setMinimumContentsLength(6)
    widget.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    return widget


def wrapping_list(name: str) -> QListWidget:
    """A list of sentences."""
    widget = QListWidget()
    widget.setAccessibleName(name)
    widget.setWordWrap(True)
    widget.setTextElideMode(Qt.TextElideMode.ElideNone)
    widget.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    widget.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
    widget.setStyleSheet("QListView::item { padding: 4px 2px; }")
    return widget


class Drawing(QWidget):
    """An SVG file on white, as wide as there is room for. One that is gone takes no room."""

    def __init__(self, path: str) -> None:
        super().__init__(accessibleName="Drawing")
        self._drawing = QSvgRenderer(path, self)
        policy = QSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)

    def heightForWidth(self, width: int) -> int:
        """It keeps its shape."""
        size = self._drawing.defaultSize()
        return int(width * size.height() / max(size.width(), 1)) if self._drawing.isValid() else 0

    def paintEvent(self, _event: QPaintEvent) -> None:
        """Draw it."""
        painter, area = QPainter(self), QRectF(0, 0, self.width(), self.heightForWidth(self.width()))
        painter.fillRect(area, Qt.GlobalColor.white)
        self._drawing.render(painter, area)
        painter.end()


class Page(QgsScrollArea):
    """A form that scrolls, and is made afresh when what it shows has changed."""

    def __init__(self) -> None:
        super().__init__()
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def sizeHint(self) -> QSize:
        """A form fits any width, so it asks for no more of the map's than the panel must have."""
        return QSize(self.fontMetrics().horizontalAdvance("n" * 42), super().sizeHint().height())

    def show_form(self, form: QWidget) -> None:
        """Replace the form. The old one goes later, since one of its own widgets may be what asked for this."""
        position, focused = self.verticalScrollBar().value(), self.window().focusWidget()
        name = focused.accessibleName() if focused is not None and self.isAncestorOf(focused) else ""
        if (old := self.takeWidget()) is not None:
            old.setParent(self)
            old.hide()
            old.deleteLater()
        self.setWidget(form)
        if twins := [each for each in form.findChildren(QWidget) if name and each.accessibleName() == name]:
            twins[0].setFocus()
        self.verticalScrollBar().setValue(position)
