"""Runs inside QGIS, from top to bottom. The figures of the valley are those that the tutorial works by hand."""

import csv
import os
import subprocess
import time
from pathlib import Path

import processing
from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsExpressionContextUtils,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingException,
    QgsRenderContext,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerTemporalContext,
    QgsVectorLayerUtils,
)
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtCore import QObject, Qt, QTimer, QUrl, QVariant, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QComboBox, QDialogButtonBox
from user import (
    FOLDER,
    GIVEN,
    PLUGIN,
    canvas,
    choose,
    click,
    click_map,
    click_message,
    dialog,
    do,
    dock,
    find,
    finish,
    give_file,
    group,
    install_zip,
    layer,
    load_example,
    messages,
    new_project,
    open_panel,
    pause,
    project,
    tab,
    texts,
    type_in,
    until,
)

VALLEY = "Three mills"
HOSTILE = "<b>=1+1</b> {{x}} & Пила"


def command_line(*words):
    """The program as it is installed for the tests, and not the plugin's engine."""
    variables = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    ran = subprocess.run(
        [GIVEN["command"], *map(str, words)], capture_output=True, text=True, env=variables, check=False
    )
    assert ran.returncode == 0, ran.stderr
    return ran.stdout


def summary(folder):
    with Path(folder, "summary.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def column(result, field, key="id"):
    return {feature[key]: feature[field] for feature in result.getFeatures()}


def rounded(figures, digits=0):
    return {key: round(value, digits) for key, value in figures.items()}


def folder_of(result):
    return Path(result.source().split("|")[0]).parent


def engines():
    """The processes that run the engine of this profile."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            words = (process / "cmdline").read_bytes()
        except OSError:
            continue
        found += [process.name] * (os.fsencode(FOLDER) in words and b"-m\0spatialforest" in words)
    return found


def marks():
    return [
        item for item in canvas.scene().items() if isinstance(item, QgsRubberBand) and item.isVisible() and item.size()
    ]


def valley():
    new_project()
    load_example(VALLEY)
    pause(0.2)
    return group()


def scratch(name, declaration, rows):
    made = QgsVectorLayer(declaration, name, "memory")
    for wkt, *values in rows:
        feature = QgsFeature(made.fields())
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
        feature.setAttributes(values)
        assert made.dataProvider().addFeature(feature)
    project.addMapLayer(made)
    pause()
    return made


def accept(form):
    form.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok).click()
    pause()


def step_the_zip_installs():
    install_zip()
    assert PLUGIN in utils.active_plugins
    assert not dock().isVisible()
    open_panel()
    assert find("Install the engine")
    assert not find("Run")


def step_an_installation_that_fails_says_why():
    os.environ["PIP_NO_INDEX"] = os.environ["UV_OFFLINE"] = "1"
    try:
        do("Install the engine")
    finally:
        del os.environ["PIP_NO_INDEX"], os.environ["UV_OFFLINE"]
    assert any("could not be downloaded" in text for text in texts())


def step_one_button_installs_the_engine():
    do("Install the engine", 600)
    assert find("Run")


def step_the_example_gives_styled_layers_with_the_command_lines_figures():
    new_project()
    open_panel()
    do("Load example")
    ticks = [time.monotonic()]
    timer = QTimer(timeout=lambda: find("Cancel") and ticks.append(time.monotonic()))
    timer.start(50)
    do("Run")
    timer.stop()
    assert len(ticks) > 20, "QGIS did not go on answering"

    command_line("example", "siberia", FOLDER / "case siberia")
    printed = command_line("run", FOLDER / "case siberia")
    assert summary(folder_of(layer("Mills"))) == summary(FOLDER / "case siberia" / "out")
    shown = texts()
    for title in ("Lumber sawn", "Mean price", "Profit"):
        assert f"{title} {shown[shown.index(title) + 1]} " in " ".join(printed.split())
    assert group().name() == "1. Siberia's sawmills"
    assert "Cost at the gate, USD/m³" in [item.label() for item in layer("Mills").renderer().legendSymbolItems()]
    assert canvas.extent().width() < 15e6


def years_drawn(result):
    span = QgsVectorLayerTemporalContext()
    span.setLayer(result)
    during = result.temporalProperties().createFilterString(span, canvas.temporalRange())
    context = QgsRenderContext.fromMapSettings(canvas.mapSettings())
    context.expressionContext().appendScope(QgsExpressionContextUtils.mapSettingsScope(canvas.mapSettings()))
    renderer = result.renderer().clone()
    renderer.startRender(context, result.fields())
    years = set()
    for feature in result.getFeatures(QgsFeatureRequest().setFilterExpression(during)):
        context.expressionContext().setFeature(feature)
        years |= {feature["year"]} if renderer.willRenderFeature(feature, context) else set()
    renderer.stopRender(context)
    return years


def step_the_layers_and_the_figures_follow_the_temporal_controller():
    assert years_drawn(layer("Mills")) == {10}
    find("Year").setValue(3)
    assert years_drawn(layer("Mills")) == {3}
    canvas.temporalController().next()
    assert years_drawn(layer("Traffic on routes")) == {4}
    shown = texts()
    assert "Year 4" in shown
    assert shown[shown.index("Mills sawing") + 1] == summary(folder_of(layer("Mills")))[3]["sawing_mills"]


def step_the_map_page_opens():
    class Browser(QObject):
        @pyqtSlot(QUrl)
        def show(self, address):
            self.page = Path(address.toLocalFile())

    browser = Browser()
    QDesktopServices.setUrlHandler("file", browser, "show")
    click("Map page")
    QDesktopServices.unsetUrlHandler("file")
    assert browser.page == folder_of(layer("Mills")) / "map.html"
    assert browser.page.exists()


def step_cancel_ends_the_engine():
    runs, before = folder_of(layer("Mills")).parent, len(project.mapLayers())
    written = set(runs.iterdir())
    tab("Settings")
    type_in("years", "500")
    click("Run")
    until(lambda: engines() and texts()[-1].startswith("Allocating"))
    do("Cancel", 10)
    assert engines() == []
    assert texts()[-1] == "Cancelled."
    assert (len(project.mapLayers()), set(runs.iterdir())) == (before, written)


def step_unloading_ends_the_engine_and_reloading_finds_the_study():
    click("Run")
    until(engines)
    assert utils.unloadPlugin(PLUGIN)
    pause()
    assert engines() == []
    assert dock() is None
    assert QgsApplication.processingRegistry().providerById("spatialforest") is None
    assert utils.loadPlugin(PLUGIN)
    assert utils.startPlugin(PLUGIN)
    open_panel()
    assert find("Mills").currentText() == "Mills"
    tab("Settings")
    assert find("years").text() == "500"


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
    assert "No column for capacity. Choose under Fields." in texts()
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


CURE = "Choose one under Fields, or give all rows one value under Fields."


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
    assert (find("Mills").currentText(), marks()) == ("", [])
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


def step_a_study_file_opens_and_saves_with_nothing_lost():
    folder = FOLDER / "case открытая"
    command_line("example", "valley", folder)
    rows = [
        "Tunnus;Nimi;lon;lat;Teho",
        "007;Sahä;25,0;63,3;100.000",
        "008;Kylä;25,0;62,95;50.000",
        "009;Mäki;25,55;63,05;30.000",
    ]
    (folder / "mills.csv").write_text("\n".join(rows), encoding="cp1252")
    mills = 'mills = { path = "mills.csv", encoding = "cp1252", columns = { id = "Tunnus", capacity = "Teho" } }'
    text = (folder / "study.toml").read_text().replace('mills = "mills.csv"', mills)
    scenario = '\n[scenarios.dear]  # a remark\nset = { "transport.modes.rail.cost_per_km" = 0.2 }\n'
    (folder / "study.toml").write_text(text + scenario)
    new_project()
    give_file("Open", folder / "study.toml")
    assert column(layer("Mills"), "Teho", "Tunnus") == {"007": 100_000, "008": 50_000, "009": 30_000}
    tab("Settings")
    choose("Scenario", "dear")
    do("Run")
    assert rounded(column(layer("Markets"), "slack")) == {"town": 0, "port": 60_000}

    give_file("Save", folder / "study.toml")
    assert (folder / "study.earlier.toml").read_text() == text + scenario
    assert 'path = "mills.csv"' in (folder / "study.toml").read_text()
    command_line("run", folder, "--scenario", "dear")
    assert summary(folder / "out") == summary(folder_of(layer("Mills")))

    copy = layer("Mills", group(1))
    copy.startEditing()
    copy.changeAttributeValue(1, copy.fields().indexOf("Teho"), 1000)
    assert copy.commitChanges()
    give_file("Save", folder / "study.toml")
    command_line("run", folder)
    assert float(summary(folder / "out")[0]["capacity"]) == 81_000

    (folder / "mills.csv").write_text(rows[0])
    do("Check")
    assert messages()[0] == "mills.csv has changed since the layer Mills was copied from it. Open the study again."


def step_another_model_runs_through_the_same_panel():
    new_project()
    load_example("The world in 1980")
    tab("Settings")
    choose("technical_change", "high")
    type_in("years", "2")
    do("Run")
    folder = FOLDER / "case world"
    command_line("example", "world-1980", folder)
    command_line("run", folder, "--years", 2, "--set", "technical_change=high")
    assert summary(folder_of(layer("Prices"))) == summary(folder / "out")
    assert layer("Prices").renderer().type() == "RuleRenderer"
    assert "Wood supplied" in texts()


def step_a_plan_and_the_dynamics_run_through_it_too():
    new_project()
    load_example("Lakeland")
    tab("Settings")
    choose("objective", "gnp")
    do("Run")
    assert "Contribution to GNP" in texts()
    results = [each for each in project.mapLayersByName("Forest units") if "results.gpkg" in each.source()]
    assert sorted({each["year"] for each in results[0].getFeatures()}) == list(range(2025, 2075, 5))
    new_project()
    load_example("Two sectors")
    tab("Settings")
    choose("Scenario", "dear_labour")
    do("Run")
    assert "First sector's market share" in texts()


def step_processing_runs_routes_and_compares():
    inputs = valley()
    study = Path(layer("Network", inputs).source().split("|")[0]).with_name("study.toml")
    before = processing.run("spatialforest:run", {"STUDY": str(study), "OUTPUT": str(FOLDER / "case a")})
    given = {name.upper(): [layer(name.capitalize(), inputs)] for name in ("mills", "markets", "network")}
    given |= {"FORESTS": [layer("Forest units", inputs)], "SETTINGS": "transport.modes.rail.cost_per_km=0.2"}
    after = processing.run("spatialforest:run", given | {"OUTPUT": "TEMPORARY_OUTPUT"})
    assert rounded(column(QgsVectorLayer(before["RESULT_MILLS"]), "output")) == {
        "m1": 100_000,
        "m2": 50_000,
        "m3": 10_000,
    }
    sides = {"A": before["OUTPUT"], "B": after["OUTPUT"]}
    processing.runAndLoadResults("spatialforest:compare", sides | {"OUTPUT": str(FOLDER / "case change")})
    loaded = next(each for each in project.mapLayersByName("Markets") if "case change" in each.source())
    assert rounded(column(loaded, "slack_change")) == {"town": 0, "port": 60_000}
    assert loaded.renderer().type() == "RuleRenderer"

    ends = {"ORIGINS": layer("Mills", inputs), "DESTINATIONS": layer("Markets", inputs), "DESTINATIONS_ID": "name"}
    routes = processing.run("spatialforest:routes", ends | {"NETWORK": given["NETWORK"], "OUTPUT": "memory:"})["OUTPUT"]
    costs = {(route["origin"], route["destination"]): round(route["cost"], 2) for route in routes.getFeatures()}
    assert (len(costs), costs["m1", "Westport"], costs["m3", "Rivertown"]) == (6, 7.0, 7.2)
    assert routes.crs() == QgsCoordinateReferenceSystem("EPSG:4326")

    try:
        processing.run("spatialforest:run", {"STUDY": str(study), "SCENARIO": "nil", "OUTPUT": "TEMPORARY_OUTPUT"})
    except QgsProcessingException as error:
        assert "There is no scenario nil" in str(error)
    else:
        raise AssertionError("an unknown scenario ran")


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
