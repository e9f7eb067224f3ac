"""Runs inside QGIS: what a user does with the mouse and the keyboard, and what they see."""

import json
import os
import runpy
import sys
import time
import traceback
from pathlib import Path

import pyplugin_installer
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QEvent, QEventLoop, QObject, QPoint, Qt, QTimer, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import (
    QAbstractButton,
    QApplication,
    QDialog,
    QDockWidget,
    QFileDialog,
    QLabel,
    QLineEdit,
    QTabWidget,
    QWidget,
)
from qgis.utils import iface

GIVEN = json.loads(os.environ["GIVEN"])
FOLDER = Path(GIVEN["folder"])
PLUGIN = "spatialforest_qgis"
project, canvas, window = QgsProject.instance(), iface.mapCanvas(), iface.mainWindow()
clicks = []  # the name of each thing that was clicked, for steps that count them


def begin():
    QTimer.singleShot(0, _run_steps)


def _run_steps():
    report, raised = {}, []
    sys.excepthook = lambda *error: raised.append("".join(traceback.format_exception(*error)))
    try:
        window.setGeometry(0, 0, 1366, 768)
        for name, step in (pair for script in GIVEN["scripts"] for pair in runpy.run_path(script).items()):
            if name.startswith("step_") and any(word in name for word in GIVEN.get("only", [""])):
                started = time.monotonic()
                try:
                    step()
                except Exception:  # noqa: BLE001
                    raised.append(
                        traceback.format_exc() + f"The panel says: {dock() and texts()} {dock() and messages()}"
                    )
                report[name], raised[:] = "\n".join(raised), []
                Path(GIVEN["report"]).write_text(json.dumps(report))
                sys.__stdout__.write(f"{name}: {time.monotonic() - started:.1f} s\n")
                sys.__stdout__.flush()
        new_project()
    except BaseException:  # noqa: BLE001
        traceback.print_exc(file=sys.__stderr__)
        os._exit(1)
    iface.actionExit().trigger()


def pause(seconds=0.05):
    loop = QEventLoop()
    QTimer.singleShot(int(seconds * 1000), loop.quit)
    loop.exec()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        pause()
    return found


def install_zip():
    pyplugin_installer.instance().installFromZipFile(GIVEN["zip"])
    iface.messageBar().clearWidgets()


def open_panel():
    if not dock().isVisible():
        clicks.append("spatialforest")
        iface.pluginToolBar().widgetForAction(dock().toggleViewAction()).click()
    until(dock().isVisible)


def new_project():
    for layer in project.mapLayers().values():
        if layer.isEditable():
            layer.rollBack()
    project.clear()
    pause()


def dock():
    return window.findChild(QDockWidget, "spatialforest")


def dialog():
    return until(lambda: next((each for each in dock().findChildren(QDialog) if each.isVisible()), None))


def find(name, within=None):
    """The visible widget of that accessible name or, if it is a button, that text."""
    pause(0)
    for widget in (within or dock()).findChildren(QWidget):
        text = widget.text().replace("&", "") if isinstance(widget, QAbstractButton) else None
        if widget.isVisible() and name in {widget.accessibleName(), text}:
            return widget
    return None


def click(name, within=None):
    widget = find(name, within)
    assert widget is not None, f"no {name} is to be seen"
    assert widget.isEnabled(), f"{name} is disabled"
    clicks.append(name)
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=QPoint(8, widget.height() // 2))
    pause()


def finish(seconds=120):
    pause(0)
    buttons = dock().findChildren(QAbstractButton)
    cancel = next(
        each for each in buttons if each.accessibleName() == "Cancel" and not isinstance(each.window(), QDialog)
    )
    until(lambda: not cancel.isVisible(), seconds)


def do(name, seconds=120):
    click(name)
    finish(seconds)


def ask(question):
    """On the page of questions, or else in the list at the top."""
    question = question.removesuffix("?")
    if find(question):
        click(question)
    else:
        choose("Question", question)


def unfold():
    """Show all the inputs, unless they are shown."""
    if find("More inputs"):
        click("More inputs")


def tab(title):
    tabs = dock().findChild(QTabWidget)
    if tabs.isHidden():
        ask("Who supplies whom")
    index = next(index for index in range(tabs.count()) if tabs.tabText(index).startswith(title))
    clicks.extend([title] * (index != tabs.currentIndex()))
    tabs.setCurrentIndex(index)
    pause()


def choose(name, text, within=None):
    chooser = find(name, within)
    index = chooser.findText(text)
    assert index >= 0, f"{name} does not offer {text}"
    chooser.setCurrentIndex(index)
    clicks.extend([name, text])  # one to open the list, and one to choose
    chooser.activated.emit(index)
    pause()
    if within is None:  # a layer that is picked may be looked into
        finish()


def type_in(name, text, within=None):
    box = find(name, within)
    box = box if isinstance(box, QLineEdit) else box.findChild(QLineEdit)
    box.selectAll()
    box.insert(text)
    pause()


def give_file(button, path):
    click(button)
    chooser = dialog()
    assert isinstance(chooser, QFileDialog)
    chooser.setOption(QFileDialog.Option.DontConfirmOverwrite)
    chooser.findChild(QLineEdit, "fileNameEdit").setText(str(path))
    chooser.accept()
    pause()
    finish()


def load_example(title):
    next(action for action in find("Load example").menu().actions() if title in action.text()).trigger()
    finish()


def click_map(lon, lat, button=Qt.MouseButton.LeftButton):
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    point = QgsCoordinateTransform(degrees, project.crs(), project).transform(QgsPointXY(lon, lat))
    pixel = canvas.getCoordinateTransform().transform(point)
    clicks.append("the map")
    QTest.mouseClick(canvas.viewport(), button, pos=QPoint(round(pixel.x()), round(pixel.y())))
    pause()


def click_message(words):
    listed = find("Messages")
    item = next(listed.item(row) for row in range(listed.count()) if words in listed.item(row).text())
    listed.scrollToItem(item)
    QTest.mouseClick(listed.viewport(), Qt.MouseButton.LeftButton, pos=listed.visualItemRect(item).center())
    pause()


def texts(within=None):
    return [each.text() for each in (within or dock()).findChildren(QLabel) if each.isVisible() and each.text()]


def messages():
    listed = next(each for each in dock().findChildren(QWidget) if each.accessibleName() == "Messages")
    return [listed.item(row).text() for row in range(listed.count())]


def group(number=0):
    """A group of the layer tree, from the top."""
    return project.layerTreeRoot().findGroups()[number]


def layer(name, within=None):
    return next(node.layer() for node in (within or group()).findLayers() if node.name() == name)


def opened_by(button):
    """The file that a button hands to the browser."""

    class Browser(QObject):
        @pyqtSlot(QUrl)
        def show(self, address):
            self.page = Path(address.toLocalFile())

    browser = Browser()
    QDesktopServices.setUrlHandler("file", browser, "show")
    try:
        do(button)
    finally:
        QDesktopServices.unsetUrlHandler("file")
    return browser.page


def shoot(path, widget=None):
    pause(0.3)
    until(lambda: not canvas.isDrawing())
    pause(0.3)
    (widget or window).grab().save(str(path))
