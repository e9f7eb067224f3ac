"""The engine that stays, the workbook, and the print layout."""

from zipfile import ZipFile

from cases import column, engines, folder_of, rounded, valley
from qgis.core import QgsLayoutExporter, QgsLayoutItem, QgsLayoutItemLabel
from qgis.PyQt.QtCore import Qt
from qgis.utils import iface
from user import FOLDER, do, find, layer, load_example, new_project, opened_by, pause, tab, type_in

RUNNABLE = "[% 6 * 7 %] $CURRENT_DATE <b>Пила</b>"


def printed(name):
    """The layout that the button makes, once it is exported and found to lie on its pages."""
    do("Make a print layout")
    (designer,) = iface.openLayoutDesigners()
    layout, path = designer.layout(), FOLDER / f"{name}.pdf"
    designer.close()
    pause()
    assert QgsLayoutExporter(layout).exportToPdf(str(path), QgsLayoutExporter.PdfExportSettings()) == 0
    assert path.read_bytes().startswith(b"%PDF")
    boxes = [each.mapRectToScene(each.rect()) for each in items(layout)]
    pages = [page.mapRectToScene(page.rect()) for page in layout.pageCollection().pages()]
    for number, box in enumerate(boxes):
        assert any(page.contains(box) for page in pages), box
        assert not [other for other in boxes[:number] if other.intersects(box.adjusted(0.1, 0.1, -0.1, -0.1))], box
    return layout


def items(layout, kind=QgsLayoutItem):
    return [each for each in layout.items() if isinstance(each, kind) and each.id()]


def words(layout):
    return [each.currentText() for each in items(layout, QgsLayoutItemLabel)]


def legend(layout):
    model = layout.itemById("legend").model()
    nodes = [node for each in model.rootGroup().findLayers() for node in model.layerLegendNodes(each)]
    return [node.data(Qt.ItemDataRole.DisplayRole) for node in nodes]


def step_the_supply_of_a_site_is_printed_with_its_curve():
    layout = printed("supply")
    assert layout.itemById("title").currentText().startswith("Supply of pulpwood")
    assert {"map", "legend", "scale", "picture"} <= {each.id() for each in items(layout)}


def step_one_engine_serves_each_run_and_sees_an_unsaved_edit():
    mills = layer("Mills", valley())
    do("Run")
    (engine,) = engines()
    mills.startEditing()
    mills.changeAttributeValue(next(mills.getFeatures("id = 'm1'")).id(), mills.fields().indexOf("capacity"), 90_000)
    do("Run")
    assert rounded(column(layer("Mills"), "output")) == {"m1": 90_000, "m2": 50_000, "m3": 20_000}
    assert engines() == [engine]
    mills.rollBack()


def step_a_layout_has_its_parts_and_keeps_text_as_text():
    tab("Settings")
    given = {"name": RUNNABLE, "credits": "Counted by [% 1 + 1 %]", "description": "A long story. " * 600}
    for key, text in given.items():
        type_in("Find a setting", key)
        type_in(key, text)
    type_in("Find a setting", "")
    do("Run")
    layout = printed("valley")
    assert {"title", "findings", "map", "legend", "scale", "figures", "credits"} <= {
        each.id() for each in items(layout)
    }
    assert layout.itemById("title").currentText() == RUNNABLE
    assert layout.itemById("credits").currentText().startswith("Counted by [% 1 + 1 %] Made with spatialforest")
    assert "160,000 m³/year" in words(layout)
    assert (layout.itemById("map").page(), layout.itemById("notes").page()) == (0, 1)
    assert {"Cost at the gate, USD/m³", "100,000", "25,000", "5,000"} <= set(legend(layout))
    assert layer("Mills") in layout.itemById("map").layers()


def step_the_workbook_opens():
    path = opened_by("Workbook")
    assert path == folder_of(layer("Mills")) / "results.xlsx"
    with ZipFile(path) as book:
        assert b'name="assumptions"' in book.read("xl/workbook.xml")


def step_a_comparison_of_many_products_is_printed_with_the_product_in_view():
    new_project()
    load_example("A pulp mill")
    tab("Settings")
    type_in("years", "2")
    tab("What if")
    layer("Mills").selectByExpression("id = 'pulp'")
    do("Close selected")
    do("Run")
    find("Year").setValue(0)
    layout = printed("difference")
    assert layout.itemById("title").currentText().startswith("Difference")
    assert layout.itemById("map").temporalRange().begin().date().year() == 2001
    assert len({"Sawlogs", "Pulpwood"} & set(legend(layout))) == 1
    assert layout.itemById("findings") is None  # they are of the last year
