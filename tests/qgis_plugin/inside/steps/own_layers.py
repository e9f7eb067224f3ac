"""A user's own layers and settings, good and bad."""

from cases import HOSTILE, accept, column, command_line, folder_of, rounded, scratch, summary, valley
from qgis import utils
from qgis.core import (
    QgsFeature,
    QgsField,
    QgsGeometry,
    QgsPointXY,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerUtils,
)
from qgis.PyQt.QtCore import QPoint, QPointF, Qt, QVariant
from qgis.PyQt.QtGui import QWheelEvent
from qgis.PyQt.QtWidgets import QApplication
from user import (
    FOLDER,
    PLUGIN,
    canvas,
    choose,
    click,
    click_message,
    dialog,
    do,
    dock,
    find,
    finish,
    give_file,
    group,
    layer,
    messages,
    open_panel,
    pause,
    project,
    tab,
    texts,
    type_in,
)

CURE = "Choose one under Fields, or give all rows one value under Fields."


def step_scratch_layers_filters_unsaved_edits_fields_and_units_all_count():
    inputs = valley()
    rows = [
        ("POINT (25.0 63.3)", "m1", HOSTILE, 100.0, "yes"),
        ("POINT (25.0 62.95)", "m2", "Millbrook", 5.0, "yes"),
        ("POINT (25.3 62.45)", "m9", "Shut", 900.0, "no"),
    ]
    fields = "field=Mill ID:string&field=NAME:string&field=KAP:double&field=working:string"
    own = scratch(HOSTILE, f"Point?crs=EPSG:4326&{fields}", rows)
    own.setSubsetString("working = 'yes'")
    own.startEditing()
    own.changeAttributeValue(2, 2, 50.0)
    added = QgsFeature(own.fields())
    added.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(25.55, 63.05)))
    added.setAttributes(["m3", "Highfell", 30.0, "yes"])
    own.addFeature(added)

    choose("Mills", HOSTILE)
    assert find("Network").findText(HOSTILE) < 0
    assert "No column for capacity. Choose one, or type a value." in texts()
    do("Check")
    assert messages() == [f"{HOSTILE}: no field for capacity. It has: Mill ID, NAME, KAP, working. " + CURE]
    click("Mills: fields")
    form = dialog()
    assert find("id: column", form).currentText() == "Mill ID (automatic)"
    choose("capacity: column", "KAP", form)
    choose("capacity: unit", "1000 m3", form)
    accept(form)
    assert "capacity from KAP in 1000 m3" in texts()
    do("Run")
    assert rounded(column(layer("Mills"), "output")) == {"m1": 100_000, "m2": 50_000, "m3": 10_000}
    assert column(layer("Mills"), "name")["m1"] == HOSTILE
    assert own.isModified()

    tab("Settings")
    type_in("transport.modes.rail.cost_per_km", "0,2")
    do("Run")
    assert rounded(column(layer("Markets"), "slack")) == {"town": 0, "port": 60_000}
    assert [(each.name()[:2], each.isVisible()) for each in (group(0), group(1))] == [("2.", True), ("1.", False)]
    assert layer("Mills", group(1)).featureCount() == layer("Mills", inputs).featureCount()

    study = FOLDER / "case своя папка" / "study.toml"
    study.parent.mkdir()
    give_file("Save", study)
    command_line("run", study)
    assert summary(study.parent / "out") == summary(folder_of(layer("Mills")))


def step_a_bad_layer_is_explained_and_a_click_goes_to_the_feature():
    valley()
    rows = [
        ("POINT (2783000 9173000)", "a", "100000"),
        ("POINT (2783000 9087000)", "b", "12O000"),
        ("POINT (9e6 1e6)", "c", "5"),
    ]
    bad = scratch("Sawmills", "Point?crs=EPSG:3857&field=name:string&field=capacity:string", rows)
    choose("Mills", "Sawmills")
    do("Run")
    assert messages() == ['Sawmills, feature 2 (b): capacity is "12O000", which is not a number.']
    click_message("12O000")
    assert [feature["name"] for feature in bad.selectedFeatures()] == ["b"]
    assert canvas.center().distance(2783000, 9087000) < 100

    bad.dataProvider().changeAttributeValues({2: {1: "120 000"}})
    do("Check")
    click_message("no route to any market")
    assert canvas.center().distance(9e6, 1e6) < 100

    project.removeMapLayer(bad)
    do("Run")
    assert messages() == ["Mills: the layer Sawmills is no longer in the project. Pick another under Layers."]


def step_a_key_an_alias_and_a_second_thought_lose_nothing():
    valley()
    made = scratch("made", "Point?crs=EPSG:4326&field=KAP:double", [("POINT (25 63.3)", 100.0)])
    options, path = QgsVectorFileWriter.SaveVectorOptions(), str(FOLDER / "case keyed.gpkg")
    options.layerOptions = ["FID=id"]
    QgsVectorFileWriter.writeAsVectorFormatV3(made, path, project.transformContext(), options)
    keyed = project.addMapLayer(QgsVectorLayer(path, "Keyed"))
    keyed.setFieldAlias(1, "Capacity")
    keyed.startEditing()
    keyed.addFeature(QgsVectorLayerUtils.createFeature(keyed, QgsGeometry.fromWkt("POINT (25 62.95)"), {1: 50.0}))
    pause()
    choose("Mills", "Keyed")
    click("Mills: fields")
    choose("capacity: unit", "1000 m3", dialog())
    accept(dialog())
    choose("Mills", "Mills")
    choose("Mills", "Keyed")
    click("Load example")
    dialog().reject()
    do("Run")
    assert sorted(column(layer("Mills"), "capacity").values()) == [50_000, 100_000]


def step_unloading_does_not_hang_on_a_layer_that_needs_the_main_thread():
    inputs = valley()
    slow = scratch("Slow", "Point?crs=EPSG:4326&field=capacity:double", [("POINT (25 63.3)", 1.0)] * 20_000)
    other = layer("Markets", inputs).id()
    slow.addExpressionField(f"attribute(get_feature('{other}', 'demand', $id), 'id')", QgsField("x", QVariant.String))
    choose("Mills", "Slow")
    click("Check")
    assert utils.reloadPlugin(PLUGIN) is not False
    open_panel()


def step_any_setting_is_found_and_a_wrong_value_is_explained():
    valley()
    tab("Settings")
    assert not find("wood.max_haul_km")
    type_in("Find a setting", "longest haul")
    assert "300" in find("wood.max_haul_km").toolTip()
    assert "km" in texts()
    type_in("wood.max_haul_km", "far")
    do("Check")
    finish()
    assert messages() == ["The setting wood.max_haul_km is 'far', but it should be a valid number."]


def step_the_wheel_changes_no_choice_and_a_choice_keeps_the_focus():
    valley()
    chooser, still = find("Mills"), Qt.KeyboardModifier.NoModifier
    spot, phase = QPointF(5, 5), Qt.ScrollPhase.NoScrollPhase
    turn = QWheelEvent(spot, spot, QPoint(), QPoint(0, -120), Qt.MouseButton.NoButton, still, phase, False)
    QApplication.sendEvent(chooser, turn)
    assert find("Mills").currentText() == "Mills"
    chooser.setFocus()
    choose("Mills", "Markets")
    assert dock().window().focusWidget() is find("Mills")
