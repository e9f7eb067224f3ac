"""The wood supply of a site, in the panel and in Processing."""

import processing
from cases import accept, column, rounded, scratch
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException, QgsRectangle, QgsVectorLayer
from user import (
    FOLDER,
    ask,
    canvas,
    choose,
    click_map,
    dialog,
    do,
    find,
    finish,
    group,
    layer,
    new_project,
    opened_by,
    pause,
    project,
    tab,
    texts,
    type_in,
    unfold,
)

WOODS = "Point?crs=EPSG:4326&field=id:string"
OFFERS = "None?" + "&".join(
    f"field={field}"
    for field in ("forest:string", "product:string", "limit:double", "price:double", "harvest_cost:double")
)


def named(name):
    return project.mapLayersByName(name)[0]


def step_a_click_and_a_volume_give_the_bands_and_the_curve():
    new_project()
    scratch("Woods", WOODS, [("POINT (24.8 63)", "near"), ("POINT (25.6 63)", "far")])
    roads = [("LINESTRING (24.8 63, 25 63)", 10.0), ("LINESTRING (25 63, 25.6 63)", 30.0)]
    scratch("Roads", "LineString?crs=EPSG:4326&field=km:double", roads)
    offers = [("near", "sawlogs", 900, 40), ("near", "pulpwood", 1000, 10), ("far", "pulpwood", 3000, 10)]
    scratch("Offers", OFFERS, [("", *offer, 15) for offer in offers])
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    canvas.setExtent(QgsRectangle(2_780_000, 9_097_000, 2_786_000, 9_103_000))
    ask("Wood supply of a site")
    assert not find("Run")
    unfold()
    for role, name in (("Forest units", "Woods"), ("Network", "Roads"), ("Timber", "Offers")):
        choose(role, name)
    do("Choose a site")
    assert texts()[-1].startswith("Click the map")
    click_map(25, 63)
    form = dialog()
    assert not find("The study's mills bid for the wood too", form)
    choose("Wood", "pulpwood, in m³", form)
    type_in("volume", "lots", form)
    accept(form)
    assert "The volume is lots. Give one number above 0, such as 250 000." in texts(form)
    type_in("volume", "2 000", form)
    accept(form)
    finish()

    assert group().name() == "1. Supply of pulpwood at 25.00, 63.00"
    assert rounded(column(layer("Sources"), "taken", "forest")) == {"near": 1000, "far": 1000}
    # Stumpage of 10, logging at 15, and 30 km at 0.08. The click is within a pixel of the junction.
    assert round(next(layer("Sites").getFeatures())["marginal_cost"], 1) == 27.4
    bands = next(node for node in group().findLayers() if "layername=bands" in node.layer().source())
    assert bands.isVisible()
    assert canvas.extent().contains(
        canvas.mapSettings().layerExtentToOutputExtent(bands.layer(), bands.layer().extent())
    )
    assert opened_by("Help").name == "supply.html"


def step_processing_gives_the_supply_of_a_point_and_of_a_layer_of_sites():
    given = {"FORESTS": [named("Woods")], "NETWORK": [named("Roads")], "TIMBER": [named("Offers")]}
    given |= {"PRODUCT": "pulpwood", "VOLUME": 5000, "OUTPUT": "TEMPORARY_OUTPUT"}
    one = processing.run("spatialforest:supply", given | {"POINT": "399000,6987000 [EPSG:3067]"})
    assert rounded(column(QgsVectorLayer(one["RESULT_SITES"]), "shortfall", "site")) == {"1": 1000}
    both = processing.run("spatialforest:supply", given | {"SITES": named("Woods"), "VOLUME": 2000})
    assert rounded(column(QgsVectorLayer(both["RESULT_SITES"]), "marginal_cost", "site"), 1) == {
        "near": 28.2,
        "far": 25,
    }
    try:
        processing.run("spatialforest:supply", given | {"SITES": named("Woods"), "GRID_KM": 10})
    except QgsProcessingException as error:
        assert "exactly one of POINT, SITES and GRID_KM" in str(error)
    else:
        raise AssertionError("two places ran")


def step_the_curve_comes_back_with_the_project():
    assert project.write(str(FOLDER / "case supply.qgz"))
    new_project()
    assert project.read(str(FOLDER / "case supply.qgz"))
    pause()
    tab("Results")
    drawn = find("Drawing").grab().toImage()
    assert len({drawn.pixel(x, drawn.height() * 2 // 3) for x in range(drawn.width())}) > 1
    assert drawn.height() > 120
