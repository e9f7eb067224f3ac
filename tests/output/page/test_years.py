"""Growth, carbon and observations on the page. In year 1, West grows 500 m³ and East 2,000, and each cuts 1,000."""

import re
from pathlib import Path

import pyogrio
import pytest

import spatialforest as sf
from spatialforest.output.conclusions import whose_costs
from spatialforest.output.page import page as page_of
from spatialforest.output.page.tables import tables
from tests.output.page.test_page import HOSTILE
from tests.output.page.test_products import popup
from tests.output.test_leakage import study

EXAMPLES = Path(__file__).parents[3] / "sample_data"
RED, BLUE = {"#b2182b", "#f09a76"}, {"#7fb8d8", "#1f5fa6"}
CHARTS = {"Inventory", "Growth against cut", "Carbon stored each year, as CO₂"}


def observed(study):
    return study.edit("timber", where={"forest": "w"}, set={"observed": 800}).edit(
        "timber", where={"forest": "e"}, set={"observed": 1600}
    )


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("years")
    observed(study(name=HOSTILE[0], years=2)).run().save(folder)
    return folder


def fills(page):
    return [path.get_attribute("fill") for path in page.locator("path.sf-timber").all()]


def test_a_unit_has_its_own_charts_and_is_red_where_it_is_overcut(saved, open_page):
    page = open_page(saved / "map.html")
    assert set(page.locator("h3").all_inner_texts()) >= CHARTS
    page.get_by_label("Timber: growth less cut").check()
    west, east = fills(page)
    assert (west in RED, east in BLUE) == (True, True)
    assert "Inventory, m³ 0 41K 1 2 Growth and Harvest, m³/year 0 2.05K" in popup(page, "timber", 1)
    assert "Inventory 9,500 m³ Inventory, m³ 0 10K" in popup(page, "timber", 0)
    assert page.locator(".sf-popup h4").last.text_content() == HOSTILE[0]


def test_misses_are_mapped_in_the_first_year(saved, open_page):
    """R² = 1 − (200² + 600²) / (2 × 400²). Scaled, both are the mean. By inventory they are 480 and 1,920."""
    page = open_page(saved / "map.html")
    page.get_by_label("Timber: misses").check()
    west, east = fills(page)
    assert (west in BLUE, east in RED) == (True, True)
    text = page.locator("figure", has_text="Model against observed").text_content()
    assert re.search(r"R² −0\.250, and −?0\.000 when scaled", text)
    assert "A naive share by inventory has 0.360." in text
    assert page.locator("tr", has_text="Cut of logs").count() == 1
    assert page.locator(".caution").count() == 0
    styles = pyogrio.read_dataframe(saved / "results.gpkg", layer="layer_styles").set_index("styleName")["styleQML"]
    assert "OR &quot;year&quot; = 1)" in styles["Timber: misses"]
    assert "OR &quot;year&quot; = 2)" in styles["Timber: growth less cut"]


def test_a_matched_study_claims_no_skill():
    assert "so its fit is no evidence of skill.</p>" in page_of(observed(study(-1)).matched().run()._contents)


def test_a_study_with_no_inventory_shows_none():
    text = page_of(study(years=2).edit("timber", set={"inventory": None, "growth": None}).run()._contents)
    assert "<h3>Stumpage</h3>" in text
    assert not any(words in text for words in (*CHARTS, "growth less cut", ": misses", "Against what was observed"))


def test_every_figure_of_a_preset_is_listed_in_a_study_of_many_years(valley_result):
    forests = valley_result.forests[["id", "geometry"]].assign(inventory=1e7)
    sites = valley_result.mills[["id", "geometry"]].assign(kind="sawmill")
    result = sf.Study(
        preset="us-south", years=2, forests=forests, mills=sites, network=EXAMPLES / "valley/network.geojson"
    ).run()
    assert len(tables(result._contents)["figures"]["columns"][0]["cells"]) == len(result.figures) > 10
    taken = result.figures.query("whose == 'preset'")
    assert f"none of its own. The preset us-south gives {len(taken)} of the" in whose_costs(result._contents)
    assumed = sum(source.startswith("assumed") for source in taken["source"])
    for contents in (result._contents, sf.compare(result, result)._contents):
        assert whose_costs(contents).endswith(f"{len(result.figures)} figures, and {assumed} of those are assumptions.")
        sources = tables(contents)["figures"]["columns"][-1]["cells"]
        assert len(sources) > assumed > 0
        assert all(source.startswith("assumed") for source in sources[:assumed])


def test_a_price_that_never_moves_has_no_chart_over_the_years():
    """Pulp has a world price. Lumber's follows its demand, which grows."""
    growing = sf.example("pulp-valley").edit("markets", ids=["town"], set={"growth": 0.05})
    page = page_of(growing.run(years=2)._contents)
    assert ("Price by market (Lumber)" in page, "Price by market (Pulp)" in page) == (True, False)
