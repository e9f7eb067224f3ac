"""The model goes through the same scenarios, files, comparisons and sweeps as any other."""

import re

import pytest

import spatialforest as sf
from tests.models.equilibrium.worlds import balance

STUDY = "world-1980"


@pytest.fixture(scope="module")
def base():
    return sf.example(STUDY).run(years=2)


@pytest.fixture(scope="module")
def tariff(base, tmp_path_factory):
    """The folder of a comparison with a US tariff on sawnwood."""
    folder = tmp_path_factory.mktemp("tariff")
    taxed = sf.example(STUDY).edit("trade", where={"destination": "USA", "product": "sawnwood"}, set={"tariff": 0.3})
    sf.compare(base, taxed.run(years=2)).save(folder)
    return folder


@pytest.mark.parametrize("scenario", ["largest", "elastic", "low", "high"])
def test_each_scenario_solves(scenario):
    summary = sf.example(STUDY).scenario(scenario).run().summary
    assert (summary["year"].max(), summary["residual"].max() < 1e-6) == (2000, True)


def test_a_saved_study_and_a_saved_result_are_the_same_again(base, tmp_path):
    sf.example(STUDY).save(tmp_path / "study")
    sf.load(tmp_path / "study").run(years=2).save(tmp_path / "out")
    assert balance(sf.read_result(tmp_path / "out"), "price") == pytest.approx(balance(base, "price"), nan_ok=True)


def test_a_tariff_shows_in_a_comparison(tariff):
    change = balance(sf.read_result(tariff), "price_change")
    assert change["CAN", "sawnwood"] < 0 < change["USA", "sawnwood"]


def test_a_comparisons_page_leads_with_regions_and_their_products(tariff, open_page):
    page = open_page(tariff / "map.html")
    lead = " ".join(page.locator(".lead").inner_text().split())
    assert "Regions: Value added" in lead
    assert re.search(r"USA, Sawnwood [^→]+ → [^→+−]+ \+", lead)
    assert "Canada, Sawnwood" in page.locator("figure svg").first.text_content()


def test_a_sweep(tmp_path):
    runs = sf.example(STUDY).set({"years": 3}).sweep({"technical_change": ["none", "high"]}, jobs=1, out=tmp_path).sweep
    added = runs.query("year == 1982").set_index("technical_change")["value_added"]
    assert added["high"] > added["none"]


def test_the_map_shows_one_product_at_a_time(base, tmp_path, open_page):
    base.save(tmp_path)
    page = open_page(tmp_path / "map.html")
    for product in ("Sawnwood", "Newsprint"):
        page.get_by_label("Product", exact=True).select_option(product)
        flows = base.trade.query("year == 1981 and product_name == @product")
        assert (page.locator("path.sf-balances").count(), page.locator("path.sf-trade").count()) == (7, len(flows))


def test_the_map_names_each_region_once_in_every_view(base, tmp_path, open_page):
    base.save(tmp_path)
    page = open_page(tmp_path / "map.html")
    regions = sorted(base.regions["name"].unique())
    assert sorted(page.locator(".sf-label span").all_inner_texts()) == regions
    page.get_by_label("Product", exact=True).select_option("Newsprint")
    assert sorted(page.locator(".sf-label span").all_inner_texts()) == regions
    page.get_by_role("checkbox", name="Net exports").check()
    assert sorted(page.locator(".sf-label span").all_inner_texts()) == regions
