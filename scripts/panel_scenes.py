"""What `build_panel_pictures.py` does inside QGIS."""

import runpy
from pathlib import Path

import user
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QPainter, QPixmap
from qgis.PyQt.QtWidgets import QDockWidget

PICTURES = Path(user.GIVEN["pictures"])
GAP = 12  # pixels


def _side_by_side(name: str, pictures: list[QPixmap]) -> None:
    sheet = QPixmap(sum(each.width() + GAP for each in pictures) - GAP, max(each.height() for each in pictures))
    sheet.fill(Qt.GlobalColor.white)
    painter, left = QPainter(sheet), 0
    for picture in pictures:
        painter.drawPixmap(left, 0, picture)
        left += picture.width() + GAP
    painter.end()
    sheet.save(str(PICTURES / name))


def step_example() -> None:
    """The forms, and Georgia's result."""
    if not user.dock():
        user.install_zip()
    user.window.findChild(QDockWidget, "Browser").hide()
    user.open_panel()
    if user.find("Install the engine"):
        user.do("Install the engine", 600)
    user.new_project()
    user.pause(0.3)
    forms = [user.dock().grab()]
    user.do("Load example")
    for title in ("Layers", "Settings"):
        user.tab(title)
        forms.append(user.dock().grab())
    _side_by_side("qgis-forms.png", forms)
    user.do("Run")
    user.shoot(PICTURES / "qgis-result.png")


def step_supply() -> None:
    """Pulpwood for a plant near Albany, against Georgia's mills."""
    user.new_project()
    user.do("Load example")
    user.pause(0.5)
    user.ask("Wood supply of a site")
    user.do("Choose a site")
    user.click_map(-84.16, 31.58)
    woods = user.find("Wood", user.dialog())
    woods.setCurrentIndex(woods.findData("pine_pulpwood"))
    user.type_in("volume", "1 000 000", user.dialog())
    user.dialog().accept()
    user.pause()
    user.finish()
    user.shoot(PICTURES / "qgis-supply.png")


def step_guesses() -> None:
    """The sheet of guesses at a project's layers."""
    steps = runpy.run_path(str(Path(user.__file__).with_name("steps") / "project_layers.py"))
    user.new_project()
    steps["british_columbia"]()
    user.ask("Who supplies whom")
    user.click(steps["USE"])
    user.shoot(PICTURES / "qgis-guesses.png", user.dialog())
    user.dialog().reject()


def step_what_if() -> None:
    """The valley, with a mill closed, one added, and a forest protected."""
    user.new_project()
    user.load_example("Three mills")
    user.click("Mills: fields")
    user.shoot(PICTURES / "qgis-fields.png", user.dialog())
    user.dialog().reject()
    user.ask("What if")
    user.layer("Mills").selectByExpression("name = 'Millbrook'")
    user.click("Close selected")
    user.click("Add a mill")
    user.click_map(25.12, 62.7)
    for field, text in {"name": "Riverside", "capacity": "40000"}.items():
        user.type_in(field, text, user.dialog())
    user.dialog().accept()
    user.click("Protect an area")
    for corner in ((24.4, 63.4), (25.2, 63.42), (25.3, 63.6), (24.6, 63.6)):
        user.click_map(*corner)
    user.click_map(24.6, 63.6, Qt.MouseButton.RightButton)
    user.do("Run")
    user.tab("What if")
    user.shoot(PICTURES / "qgis-what-if.png")


def step_trucks() -> None:
    """A truck's form, its settings, and the what-ifs on roads."""
    user.new_project()
    user.load_example("Three mills")
    user.click("Move to format 2")
    user.tab("Settings")
    truck = {"name": "log", "payload": "25", "hourly": "100", "load_hours": "2", "gross_weight": "40"}
    pictures = [_answered("Add a truck…", truck | {"logs": "0.9", "lumber": "0.5"})]
    user.type_in("Find a setting", "trucks")
    user.pause(0.3)
    pictures.append(user.dock().grab())
    user.tab("What if")
    for road, button, boxes in (
        ("Fell road", "Weight limit", {"max_weight": "30"}),
        ("River road", "Upgrade road", {"speed": "70"}),
        ("Port railway", "Capacity", {"capacity": "20000"}),
    ):
        user.layer("Network").selectByExpression(f"name = '{road}'")
        _answered(button, boxes)
    _answered("Heavier truck", {"payload": "42", "gross_weight": "60"})
    _side_by_side("qgis-trucks.png", [*pictures, user.dock().grab()])


def _answered(button: str, boxes: dict[str, str]) -> QPixmap:
    user.click(button)
    for name, text in boxes.items():
        user.type_in(name, text, user.dialog())
    picture = user.dialog().grab()
    user.dialog().accept()
    user.pause()
    return picture


def step_problem() -> None:
    """A faulty cell, and where its message leads."""
    user.new_project()
    user.load_example("Three mills")
    mills = user.layer("Mills")
    mills.startEditing()
    mills.changeAttributeValue(2, mills.fields().indexOf("capacity"), -50_000)
    user.do("Check")
    user.click_message("capacity")
    user.pause(2)
    user.shoot(PICTURES / "qgis-problem.png", user.dock())
