"""Trucks, speeds, and the what-ifs on roads and terminals."""

import processing
from cases import accept, column, rounded, scratch, valley
from user import (
    FOLDER,
    choose,
    click,
    dialog,
    do,
    find,
    give_file,
    layer,
    new_project,
    pause,
    project,
    tab,
    texts,
    type_in,
    unfold,
)

NAME = "7.5t & Log"


def answer(button, **boxes):
    click(button)
    form = dialog()
    for name, text in boxes.items():
        type_in(name, text, form)
    accept(form)
    return form


def listed():
    return [find("What-ifs").item(row).text() for row in range(find("What-ifs").count())]


def step_a_truck_and_speeds_are_given_in_forms_and_saved_with_the_project():
    valley()
    for title, absent in (("Settings", "Add a truck…"), ("What if", "Weight limit")):
        tab(title)
        assert not find(absent)
    tab("Layers")
    click("Move to format 2")
    tab("What if")
    click("Heavier truck")
    assert texts()[-1].startswith("The study has no truck")

    tab("Settings")
    answer("Add a truck…", name="spare", payload="5", per_km="1", logs="0,9", lumber="0.5")
    type_in("Find a setting", "spare")
    click("Remove this truck")
    assert find("transport.truck").count() == 1
    form = answer("Add a truck…", name=NAME, payload="0", hourly="100", gross_weight="40")
    assert "Payload is 0. Give one number, above 0." in texts(form)
    type_in("payload", "25", form)
    accept(form)
    type_in("Find a setting", "speeds")
    click("Add a class…")
    dialog().setTextValue("Class 2.1")
    dialog().accept()
    type_in("transport.speeds.class 2.1", "35")

    assert project.write(str(FOLDER / "case trucks.qgz"))
    new_project()
    assert project.read(str(FOLDER / "case trucks.qgz"))
    pause()
    tab("Settings")
    assert find("transport.truck").currentText() == NAME
    assert column(project.mapLayersByName("Products")[0], "tonnes") == {"logs": 0.9, "lumber": 0.5}
    type_in("Find a setting", "2.1")
    assert find("transport.speeds.class 2.1").text() == "35"


def step_a_heavier_truck_is_stopped_by_a_weight_limit_and_the_last_terminal_stays_closed():
    network = layer("Network")
    terminals = scratch("Yards", "Point?crs=EPSG:4326&field=name:string", [("POINT (25 63.3)", "Yard")])
    tab("Layers")
    unfold()
    choose("Terminals", "Yards")
    tab("What if")
    click("Capacity")
    assert texts()[-1].startswith("No links or terminals are selected")
    network.selectByExpression("name = 'River road'")
    answer("Weight limit", max_weight="50")
    answer("Heavier truck", payload="42", gross_weight="60")
    network.selectByExpression("name = 'River road'")
    answer("Capacity", capacity="900 000")
    network.selectByExpression("name = 'Fell road'")
    answer("Upgrade road", speed="70")
    terminals.selectAll()
    click("Close selected")
    assert listed() == [
        "Limit to 50 t on 1 link: River road",
        f"Truck {NAME}: payload 42 t, gross weight 60 t",
        "Limit to 900,000 t a year on 1 link: River road",
        "Upgrade to 70 km/h and no weight limit on 1 link: Fell road",
        "Close 1 terminal: Yard",
    ]
    do("Run")
    # The River road is the only way to the town. Pinecross stands on the railway, and can fill the port alone.
    assert rounded(column(layer("Markets"), "slack_change")) == {"town": 100_000, "port": 0}
    assert any("payload 25 → 42" in text for text in texts())

    study = FOLDER / "case trucks" / "study.toml"
    study.parent.mkdir()
    give_file("Save", study)
    text = study.read_text("utf-8")
    for part in (f'[transport.trucks."{NAME}"]', '"class 2.1" = 35', 'max_weight = ""', "capacity = 0", "= 42"):
        assert part in text, text


def step_processing_gives_a_trucks_hours():
    inputs = project.layerTreeRoot().findGroups()[-1]
    given = {"ORIGINS": layer("Mills", inputs), "DESTINATIONS": layer("Markets", inputs), "TONNES": 0.5}
    given["SETTINGS"] = "transport.truck=log\ntransport.trucks.log.payload=25\ntransport.trucks.log.hourly=100"
    given |= {"NETWORK": [layer("Network", inputs)], "OUTPUT": "memory:"}
    routes = processing.run("spatialforest:routes", given)["OUTPUT"]
    route = next(routes.getFeatures("origin = 'm2' AND destination = 'town'"))
    # 60 km at 50 km/h, and back empty, for a load of 50 m³.
    assert (round(route["hours"], 2), round(route["cost"], 2)) == (1.2, 4.8)
