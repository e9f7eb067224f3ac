"""From the layers of a project to a result, by way of the sheet of guesses."""

import struct
from pathlib import Path

from cases import accept, column, scratch
from osgeo import gdal, osr
from qgis.core import QgsLayoutExporter, QgsRasterLayer, QgsSettings, QgsVectorLayer
from qgis.utils import iface
from user import (
    FOLDER,
    ask,
    choose,
    click,
    clicks,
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

PUBLIC = Path(__file__).parents[5] / "shared" / "data" / "british-columbia"
DATUM_QUESTION = "projections/promptWhenMultipleTransformsExist"  # which QGIS asks as the layers are added
USE, LINES, POINTS = "Use this project's layers", "LineString?crs=EPSG:4326", "Point?crs=EPSG:4326"


def british_columbia():
    """As they come when their files are dragged onto the map. Without those, invented layers with the same columns."""
    if PUBLIC.is_dir():
        QgsSettings().setValue(DATUM_QUESTION, False, QgsSettings.Section.App)
        for source, name in (
            ("osm_network.gpkg|layername=roads", "roads"),
            ("osm_network.gpkg|layername=railways", "railways"),
            ("cities.gpkg", "cities"),
            ("canada_sawmills.csv", "canada_sawmills"),
        ):
            project.addMapLayer(QgsVectorLayer(f"{PUBLIC}/{source}", name))
        pause()
        QgsSettings().remove(DATUM_QUESTION, QgsSettings.Section.App)
        return
    scratch("roads", LINES, [("LINESTRING (-122.7 53.9, -120.3 50.7, -123.1 49.3)",)])
    scratch("railways", LINES, [("LINESTRING (-122.7 53.9, -123.1 49.3)",)])
    scratch("cities", f"{POINTS}&field=NAME:string&field=POP_2000:integer", [("POINT (-123.1 49.3)", "Port", 500_000)])
    fields = "&".join(f"field={name}:string" for name in ("company", "lat", "lon", "capacityMMbf", "status"))
    scratch("canada_sawmills", f"None?{fields}", [("", "North", "53.9", "-122.7", "100", "operating")])


def type_into(name, text, within):
    click(name, within)
    type_in(name, text, within)


def step_british_columbia_takes_twelve_clicks_to_a_result_and_prints():
    new_project()
    british_columbia()
    dock().hide()
    clicks.clear()

    open_panel()
    ask("Who supplies whom")
    click(USE)
    sheet = dialog()
    roles = [find(f"{name}: role", sheet).currentText() for name in ("canada_sawmills", "cities", "roads", "railways")]
    assert roles == ["Mills", "Markets", "Network", "Network"]
    assert [find(f"{name}: mode", sheet).currentText() for name in ("roads", "railways")] == ["road", "rail"]
    assert "It reads capacity from capacityMMbf in MMbf." in texts(sheet)
    assert find("demand: source", sheet).currentText() == "POP_2000 × so much a person"
    type_into("demand: value", "2", sheet)
    type_into("price: value", "200", sheet)
    click("Use these layers", sheet)
    do("Run")
    assert len(clicks) <= 12, clicks

    assert layer("Mills") in iface.mapCanvas().layers()
    people = sum(each["POP_2000"] or 0 for each in project.mapLayersByName("cities")[0].getFeatures())
    assert sum(column(layer("Markets"), "demand").values()) == 2 * people
    assert 0 < sum(column(layer("Mills"), "output").values()) <= 2 * people + 1
    links = QgsVectorLayer(layer("Mills").source().replace("layername=mills", "layername=links"))
    rails = {each.geometry().boundingBox().center().toString(6) for each in layer_named("railways").getFeatures()}
    carried = [each for each in links.getFeatures() if each.geometry().boundingBox().center().toString(6) in rails]
    assert {each["mode"] for each in carried} == {"rail"}

    do("Make a print layout")
    (designer,) = iface.openLayoutDesigners()
    page, settings = FOLDER / "case british columbia.pdf", QgsLayoutExporter.PdfExportSettings()
    outcome = QgsLayoutExporter(designer.layout()).exportToPdf(str(page), settings)
    designer.close()
    assert (outcome, page.read_bytes()[:5]) == (QgsLayoutExporter.ExportResult.Success, b"%PDF-")


def layer_named(name):
    return project.mapLayersByName(name)[0]


def step_a_mode_in_doubt_is_asked_and_a_missing_field_is_mended_in_its_message():
    new_project()
    line = [("LINESTRING (25 63, 25 62)",)]
    scratch("Main line", LINES, line)
    scratch("Sawmills", f"{POINTS}&field=KAP:double", [("POINT (25 63)", 40.0)])
    scratch("Towns", f"{POINTS}&field=demand:double&field=price:double", [("POINT (25 62)", 90_000.0, 300.0)])
    ask("Who supplies whom")
    click(USE)
    sheet = dialog()
    assert "Is it road, rail or water? Neither its name nor its fields say." in texts(sheet)
    click("Use these layers", sheet)
    assert "Choose the mode of Main line, or take it as not used." in texts(sheet)
    choose("Main line: role", "Not used", sheet)
    click("Use these layers", sheet)

    choose("Network", "Main line")
    do("Run")
    assert messages() == ["Network: is Main line road, rail or water? Choose its mode under Layers."]
    choose("Main line: mode", "water")
    do("Run")
    listed = find("Messages")
    type_in("capacity: value", "lots", listed)
    click("Mend capacity", listed)
    assert any('is "lots", which is not a plain number' in text for text in texts())
    choose("capacity: source", "Column KAP", listed)
    choose("capacity: its unit", "1000 m3", listed)
    click("Mend capacity", listed)
    do("Run")
    assert [round(output) for output in column(layer("Mills"), "output").values()] == [40_000]
    links = QgsVectorLayer(layer("Mills").source().replace("layername=mills", "layername=links"))
    assert set(column(links, "mode").values()) == {"water"}

    scratch("Track", f"{LINES}&field=gauge:integer", [(*line[0], 1435)])
    tab("Layers")
    choose("Network", "Track")
    assert find("Track: mode").currentText() == "rail"


def raster(name, values):
    """Two km by one, in pixels of a hectare. `values` are those of the western half and of the eastern."""
    path, place = FOLDER / "case rasters" / f"{name}.tif", osr.SpatialReference()
    path.parent.mkdir(exist_ok=True)
    place.ImportFromEPSG(32635)  # on its central meridian, areas are true to 0.1%
    file = gdal.GetDriverByName("GTiff").Create(str(path), 20, 10, 1, gdal.GDT_Float32)
    file.SetGeoTransform((500_000, 100, 0, 6_901_000, 0, -100))
    file.SetProjection(place.ExportToWkt())
    file.WriteRaster(0, 0, 20, 10, struct.pack("200f", *([values[0]] * 10 + [values[1]] * 10) * 10))
    del file
    project.addMapLayer(QgsRasterLayer(str(path), name))


def step_a_raster_is_the_forests_and_is_saved_and_opened_with_its_mask():
    new_project()
    raster("volume", (150.5, 300))
    raster("owners", (1, 2))
    scratch("Roads", "LineString?crs=EPSG:32635", [("LINESTRING (500000 6900500, 520000 6900500)",)])
    scratch("Mills", "Point?crs=EPSG:32635&field=capacity:double", [("POINT (505000 6900500)", 50_000.0)])
    fields = "field=demand:double&field=price:double"
    scratch("Markets", f"Point?crs=EPSG:32635&{fields}", [("POINT (520000 6900500)", 50_000.0, 900.0)])
    ask("Who supplies whom")
    click(USE)
    sheet = dialog()
    assert [find(f"{name}: role", sheet).currentText() for name in ("volume", "owners")] == ["Forest units", "Not used"]
    choose("Mask", "owners", sheet)
    assert find("Classes to keep", sheet).placeholderText() == "some of 1 2"
    type_in("Classes to keep", "2", sheet)
    choose("Prices and costs", "The US South", sheet)
    assert [find(name, sheet).text() for name in ("Cut a year (%)", "Classes to keep")] == ["", "2"]
    choose("Prices and costs", "My own, with no preset", sheet)
    click("Use these layers", sheet)
    click("Forest units: fields")
    type_in("Cut a year (%)", "5", dialog())
    accept(dialog())
    assert "cells of 1 km, 5% cut a year, masked" in texts()

    study = FOLDER / "case rasters" / "study.toml"
    give_file("Save", study)
    assert 'path = "owners.tif"' in study.read_text("utf-8")
    new_project()
    give_file("Open", study)
    assert isinstance(layer("Forest units"), QgsRasterLayer)
    do("Run")
    assert round(sum(column(layer("Forest units", group(0)), "harvest").values()), -1) == 100 * 300 * 0.05
