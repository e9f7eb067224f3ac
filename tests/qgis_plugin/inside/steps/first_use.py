"""Installing, the first example, and ending a run."""

import os

from cases import command_line, engines, folder_of, summary, valley
from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsExpressionContextUtils,
    QgsFeatureRequest,
    QgsRenderContext,
    QgsVectorLayerTemporalContext,
)
from user import (
    FOLDER,
    PLUGIN,
    canvas,
    click,
    do,
    dock,
    find,
    finish,
    group,
    install_zip,
    layer,
    new_project,
    open_panel,
    opened_by,
    pause,
    project,
    tab,
    texts,
    type_in,
    until,
)


def step_the_zip_installs():
    install_zip()
    assert PLUGIN in utils.active_plugins
    assert not dock().isVisible()
    open_panel()
    assert find("Install the engine")
    assert not find("Run")
    assert opened_by("Help").name == "install.html"


def step_an_installation_that_fails_says_why():
    os.environ["PIP_NO_INDEX"] = os.environ["UV_OFFLINE"] = "1"
    try:
        do("Install the engine")
    finally:
        del os.environ["PIP_NO_INDEX"], os.environ["UV_OFFLINE"]
    assert any("could not be downloaded" in text for text in texts())


def step_one_button_installs_the_engine():
    click("Install the engine")
    new_project()  # which ends a run, but not this
    finish(600)
    assert find("Wood supply of a site")


def step_the_example_is_georgia_and_is_ready_to_run():
    new_project()
    open_panel()
    do("Load example")
    assert group().name() == "Georgia: input"
    assert find("Question").currentText() == "Who supplies whom"
    assert find("Run").isEnabled()
    pause(0.2)
    assert canvas.extent().width() < 2e6


def step_an_example_gives_styled_layers_with_the_command_lines_figures():
    valley()
    tab("Settings")
    type_in("years", "5")
    do("Run")

    command_line("example", "valley", FOLDER / "case valley")
    printed = command_line("run", FOLDER / "case valley", "--years", 5)
    assert summary(folder_of(layer("Mills"))) == summary(FOLDER / "case valley" / "out")
    shown = texts()
    for title in ("Lumber sawn", "Mean price", "Profit"):
        assert f"{title} {shown[shown.index(title) + 1]} " in " ".join(printed.split())
    assert group().name() == "1. Three mills in a valley"
    assert "Cost at the gate, USD/m³" in [item.label() for item in layer("Mills").renderer().legendSymbolItems()]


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
    assert years_drawn(layer("Mills")) == {5}
    find("Year").setValue(2)
    assert years_drawn(layer("Mills")) == {3}
    canvas.temporalController().next()
    assert years_drawn(layer("Traffic on routes")) == {4}
    shown = texts()
    assert "Year 4" in shown
    assert shown[shown.index("Mills sawing") + 1] == summary(folder_of(layer("Mills")))[3]["sawing_mills"]


def step_the_map_page_opens():
    page = opened_by("Map page")
    assert page == folder_of(layer("Mills")) / "map.html"
    assert page.exists()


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
