"""What-ifs on the canvas."""

from cases import accept, column, command_line, folder_of, marks, rounded, scratch, summary, valley
from qgis.gui import QgsMapToolPan
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox
from user import (
    FOLDER,
    canvas,
    choose,
    click,
    click_map,
    dialog,
    do,
    dock,
    find,
    give_file,
    group,
    layer,
    messages,
    new_project,
    open_panel,
    pause,
    project,
    tab,
    texts,
    type_in,
)


def step_what_ifs_on_the_canvas_give_the_difference():
    inputs = valley()
    tab("What if")
    click("Close selected")
    assert "Nothing is selected" in texts()[-1]
    layer("Mills", inputs).selectByExpression("name = 'Millbrook'")
    click("Close selected")
    assert find("What-ifs").item(0).text() == "Close 1 mill: Millbrook"
    do("Run")
    # Highfell's spare 20,000 m³ make up for a part of Millbrook's 50,000.
    assert rounded(column(layer("Mills"), "output_change")) == {"m1": 0, "m2": -50_000, "m3": 20_000}
    assert "+30,000" in texts()
    assert layer("Mills", inputs).featureCount() == 3

    tab("What if")
    click("Add a mill")
    click_map(25.3, 62.45)
    form = dialog()
    type_in("name", "Newmill", form)
    type_in("capacity", "30 000", form)
    type_in("cost", "10", form)
    accept(form)
    click("Protect an area")
    for corner in ((25.32, 62.75), (26.2, 62.75), (26.2, 63.4), (25.32, 63.4)):
        click_map(*corner)
    click_map(25.32, 63.4, Qt.MouseButton.RightButton)
    assert len(marks()) == 3
    do("Run")
    assert round(column(layer("Mills"), "output_change", "name")["Newmill"]) == 30_000
    lost = column(layer("Forest units"), "allowable_cut_change")
    assert lost["vale"] == 0
    assert -80_000 < lost["fell"] < -72_000

    study = FOLDER / "case what if" / "study.toml"
    study.parent.mkdir()
    give_file("Save", study)
    command_line("run", study, "--scenario", "what_if")
    assert summary(study.parent / "out") == summary(folder_of(layer("Mills", group(1))))


def step_the_state_is_saved_with_the_project():
    path = FOLDER / "case проект" / "my project.qgz"
    path.parent.mkdir()
    assert project.write(str(path))
    new_project()
    assert (find("Mills"), marks()) == (None, [])
    assert project.read(str(path))
    pause()
    assert (find("Mills").currentText(), len(marks())) == ("Mills", 3)
    tab("Results")
    assert find("Result").count() == 4
    do("Run")
    assert round(column(layer("Mills"), "output_change", "name")["Newmill"]) == 30_000
    assert path.parent in folder_of(layer("Mills")).parents


def step_a_link_closes_alone_though_others_share_its_id():
    inputs = valley()
    network = layer("Network", inputs)
    network.startEditing()
    for feature in network.getFeatures():
        network.changeAttributeValue(feature.id(), network.fields().indexOf("id"), "all")
    network.selectByExpression("mode = 'rail'")
    tab("What if")
    click("Close selected")
    do("Run")
    assert rounded(column(layer("Markets"), "slack_change")) == {"town": 0, "port": 60_000}

    tab("What if")
    click("Remove")
    layer("Traffic on routes", group(1)).selectByExpression("name = 'River road'")
    click("Close selected")
    do("Run")
    assert rounded(column(layer("Markets"), "slack_change")) == {"town": 100_000, "port": 0}


def step_closing_never_takes_a_feature_that_was_not_selected():
    inputs = valley()
    layer("Network", inputs).setSubsetString("mode = 'road'")
    rows = [
        ("LINESTRING (25.0 62.95, 25.03 62.78, 25.23 62.62, 25.3 62.45)", "r3", "road"),
        ("LINESTRING (25 63.3, 21.65 63.1)", "r3", "rail"),
    ]
    scratch("Bypass", "LineString?crs=EPSG:4326&field=id:string&field=mode:string", rows)
    click("Network: another layer")
    last = [each for each in dock().findChildren(QComboBox) if each.isVisible() and each.accessibleName() == "Network"][
        -1
    ]
    last.setCurrentText("Bypass")
    last.activated.emit(last.currentIndex())
    tab("What if")
    for _ in range(2):
        layer("Network", inputs).selectByExpression("name = 'River road'")
        click("Close selected")
    assert find("What-ifs").count() == 1
    do("Run")
    assert rounded(column(layer("Markets"), "slack_change")) == {"town": 0, "port": 0}

    # With no ids, the result calls Vale forest 2. Once the first unit is filtered out, Fell forest is.
    tab("Layers")
    click("Forest units: fields")
    choose("id: column", "none", dialog())
    accept(dialog())
    do("Run")
    layer("Forest units", group(1)).selectByExpression("name = 'Vale forest'")
    tab("What if")
    click("Close selected")
    do("Check")
    assert texts()[-1].startswith("No problems")
    layer("Forest units", inputs).setSubsetString("name <> 'North forest'")
    do("Check")
    assert messages()[0].startswith("What-if 2: it matches no forest unit.")


def step_the_canvas_and_the_lists_are_left_tidy():
    inputs, other = valley(), QgsMapToolPan(canvas)
    canvas.setMapTool(other)
    tab("What if")
    click("Protect an area")
    sip.delete(other)
    click_map(25.32, 62.75)
    click_map(25.32, 63.4, Qt.MouseButton.RightButton)
    assert texts()[-1].startswith("An area needs three corners")
    click("Add a mill")
    click_map(25.32, 63.4, Qt.MouseButton.RightButton)
    assert not any("Click the map" in text for text in texts())

    layer("Mills", inputs).selectByExpression("name = 'Millbrook'")
    click("Close selected")
    dock().close()
    assert marks() == []
    open_panel()
    assert len(marks()) == 1
    do("Run")
    project.layerTreeRoot().removeChildNode(group())
    pause()
    assert (find("Result").count(), find("Result").currentText()[:10]) == (1, "1. What if")

    tab("Layers")
    choose("Forest units", "")
    tab("What if")
    click("Protect an area")
    assert texts()[-1].startswith("There are no forest units")
