"""Study files, the other models, and Processing."""

from pathlib import Path

import processing
from cases import column, command_line, folder_of, rounded, summary, valley
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
    QgsVectorLayer,
)
from user import (
    FOLDER,
    choose,
    click,
    do,
    find,
    give_file,
    group,
    layer,
    load_example,
    messages,
    new_project,
    project,
    tab,
    texts,
    type_in,
    unfold,
)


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
    find("Year").setValue(1)
    assert "Year 2030" in texts()
    results = [each for each in project.mapLayersByName("Forest units") if "results.gpkg" in each.source()]
    assert sorted({each["year"] for each in results[0].getFeatures()}) == list(range(2025, 2075, 5))
    new_project()
    load_example("Two sectors")
    tab("Settings")
    choose("Scenario", "dear_labour")
    do("Run")
    assert "First sector's market share" in texts()
    assert any("there is no map" in text for text in texts())


def step_processing_keeps_the_names_that_were_released():
    released = {
        "run": "STUDY SCENARIO YEARS SEED SETTINGS LOAD MILLS MARKETS FORESTS NETWORK OUTPUT PAGE RESULT_MILLS",
        "routes": "ORIGINS ORIGINS_ID DESTINATIONS DESTINATIONS_ID NETWORK TERMINALS SETTINGS OUTPUT",
        "compare": "A B LOAD OUTPUT PAGE RESULT_MILLS",
    }
    for name, names in released.items():
        algorithm = QgsApplication.processingRegistry().algorithmById(f"spatialforest:{name}")
        parts = [*algorithm.parameterDefinitions(), *algorithm.outputDefinitions()]
        assert set(names.split()) - {part.name() for part in parts} == set()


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


def step_a_pulp_mill_closes_in_a_study_of_format_2():
    new_project()
    load_example("A pulp mill")
    tab("Layers")
    assert "Recipes" in texts()
    assert not [text for text in texts() if text.startswith("No column")]
    assert find("Move to format 2") is None
    tab("What if")
    layer("Mills").selectByExpression("id = 'pulp'")
    click("Close selected")
    do("Run")
    assert rounded(column(layer("Mills"), "capacity_change"))["pulp"] == -100_000
    assert all(each["price_change"] < 0 for each in layer("Timber").getFeatures("product = 'pulpwood'"))


def step_a_study_of_format_1_moves_to_format_2():
    valley()
    tab("Layers")
    unfold()
    assert "Recipes" not in texts()
    click("Move to format 2")
    unfold()
    assert "Recipes" in texts()
    do("Run")
    assert rounded(column(layer("Mills"), "output")) == {"m1": 100_000, "m2": 50_000, "m3": 10_000}
    assert layer("Timber").featureCount() == 3
