import json
import os
import subprocess
from pathlib import Path

import pytest
import shapely

import spatialforest as sf
from tests.output.page.test_bottlenecks import study as study_with_a_bridge

QGIS_PYTHON = "/usr/bin/python3"
ENVIRONMENT = {"PATH": "/usr/bin:/bin", "QT_QPA_PLATFORM": "offscreen"}


@pytest.fixture
def in_qgis(tmp_path):
    def run(*arguments):
        environment = ENVIRONMENT | {"HOME": str(tmp_path)}
        return subprocess.run([QGIS_PYTHON, *arguments], env=environment, capture_output=True, text=True, check=False)

    if not Path(QGIS_PYTHON).exists() or run("-c", "import qgis.core").returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs QGIS, as Debian's python3-qgis installs it")

    def opened(result, *layers):
        result.save(tmp_path)
        ran = run(Path(__file__).with_name("in_qgis.py"), tmp_path / "results.gpkg", tmp_path / "qgis.png", *layers)
        assert ran.stdout, ran.stderr
        return json.loads(ran.stdout)

    return opened


def test_qgis_draws_every_feature_in_its_class(valley_result, in_qgis):
    layers = in_qgis(valley_result, "mills", "markets", "flows", "wood_flows", "routes", "links", "forests")
    colours = {
        name: [each for feature in layer["drawn"] for each in feature["colours"]] for name, layer in layers.items()
    }
    assert all(len(found) == len(getattr(valley_result, name)) for name, found in colours.items())
    assert "Cost at the gate, USD/m³" in layers["mills"]["legend"]
    # The lightest, middle and darkest of the colours in layers/, for three mills of rising cost.
    assert colours["mills"] == ["#fff3b0", "#f58a22", "#7f2704"]
    assert colours["forests"] == ["#79b270", "#79b270", "#e9efdd"]
    # The key to sizes: a quarter of the largest mill's output has half its diameter.
    key = layers["mills"]["symbols"]
    assert "Size: Output, m³/year" in key
    assert key["25,000"]["size"] == pytest.approx(key["100,000"]["size"] / 2, abs=0.01)
    for name in ("flows", "wood_flows"):
        assert layers[name]["symbols"]["From seller to buyer"]["along"] == ["filled_arrowhead"]
    assert not any(each["along"] for each in layers["links"]["symbols"].values() if each)


def test_a_line_runs_from_its_seller_to_its_buyer(valley_result):
    def check(lines, seller, sellers, buyer, buyers):
        lines = lines[lines.geometry.notna() & lines[buyer].notna()]
        assert len(lines)
        for end, column, sites in ((0, seller, sellers), (-1, buyer, buyers)):
            own = sites.drop_duplicates("id").set_index("id").geometry[lines[column]].array
            assert shapely.distance(shapely.get_point(lines.geometry.array, end), own).max() < 1e-6

    check(valley_result.flows, "mill", valley_result.mills, "market", valley_result.markets)
    check(valley_result.wood_flows, "forest", valley_result.forests, "mill", valley_result.mills)
    pulp, plan = sf.example("pulp-valley").run(), sf.example("lakeland").run(years=10)
    check(pulp.flows, "mill", pulp.mills, "to_mill", pulp.mills)
    check(plan.wood_flows, "forest", plan.forests, "mill", plan.mills)
    world = sf.example("world-1980").run(years=1)
    check(world.trade, "origin", world.regions, "destination", world.regions)


def test_layers_follow_the_temporal_controller_and_else_show_the_last_year(in_qgis):
    for layer in in_qgis(sf.example("valley").run(years=3), "mills", "links", "forests").values():
        assert {feature["year"] for feature in layer["drawn"]} == {3}
        assert {feature["year"] for feature in layer["in 2002"]} == {2}


def test_a_comparison_is_red_for_less_and_blue_for_more(valley_result, in_qgis):
    change = sf.compare(valley_result, sf.example("valley").edit("mills", ids=["m2"], remove=True).run())
    mills = in_qgis(change, "mills", "links")["mills"]
    assert [feature["colours"] for feature in mills["drawn"]] == [["#e4e4e0"], ["#b2182b"], ["#7fb8d8"]]


def test_mills_differ_by_kind_and_a_layer_shows_one_product(in_qgis):
    layers = in_qgis(sf.example("pulp-valley").run(), "mills", "markets", "links", "timber")
    assert len({feature["colours"][0] for feature in layers["mills"]["drawn"]}) == 3
    assert len(layers["timber"]["drawn"]) == 6  # one for each forest unit, of its two products
    assert {"Sawlogs", "Pulpwood", "Stumpage, USD/m³"} <= set(layers["timber"]["legend"])
    assert "Price, USD/t" in layers["markets"]["legend"]


def test_a_full_link_is_red_and_every_bottleneck_is_drawn(in_qgis):
    layers = in_qgis(study_with_a_bridge().set({"currency": "[% 6 * 7 %]"}).run(), "bottlenecks", "traffic")
    assert any("6 * 7" in label for label in layers["bottlenecks"]["evaluated"])  # as a layout's legend would do
    assert [feature["colours"] for feature in layers["bottlenecks"]["drawn"]] == [["#e0261c"]]
    assert sorted(sorted(each["colours"]) for each in layers["traffic"]["drawn"]) == [
        ["#a67c52"],
        ["#a67c52", "#e0261c"],
    ]
