"""The page of a study with many products. Its figures are those of the worked example in the manual."""

import pandas as pd
import pytest

import spatialforest as sf
from tests.output.page.test_page import HOSTILE
from tests.studies import points


def study(pulp="pulp"):
    """The forest, the sawmill and the market for pulp share the id 1."""
    recipes = [
        ("saw", "lumber", 1),
        ("saw", "sawlogs", -2),
        ("saw", "chips", 0.6),
        ("wood", pulp, 1),
        ("wood", "pulpwood", -4),
        ("chip", pulp, 1),
        ("chip", "chips", -4),
    ]
    products = ["lumber", "sawlogs", "chips", "pulpwood", pulp]
    kinds = ["sawmill", "pulp mill"]
    return sf.Study(
        format=2,
        forests=points((0, 0), id="1", name="Wood"),
        mills=points((40, 30), (80, 0), id=["1", "2"], name=["Saw", "Vat"], kind=kinds, capacity=[100_000, 50_000]),
        markets=points(
            (120, 40), (130, -20), id=["2", "1"], name=["Yard", "Press"], product=["lumber", pulp], price=[200, 500]
        ),
        products=pd.DataFrame({"id": products, "unit": [*["m³"] * 4, "t"], "tonnes": 1, "disposal": [0, 0, 2, 0, 0]}),
        recipes=pd.DataFrame(recipes, columns=["process", "product", "amount"]),
        processes=pd.DataFrame(
            {"process": ["saw", "wood", "chip"], "kind": [*kinds, kinds[1]], "cost": [50, 300, 290]}
        ),
        timber=pd.DataFrame(
            [("1", "sawlogs", None, 30, None, 10), ("1", "pulpwood", 100_000, 10, 0.5, 12)],
            columns=["forest", "product", "quantity", "price", "elasticity", "harvest_cost"],
        ),
        freight=pd.DataFrame(
            [
                {"forest": "1", "mill": "1", "cost": 8},
                {"forest": "1", "mill": "2", "cost": 6},
                {"mill": "1", "to_mill": "2", "cost": 5},
                {"mill": "1", "market": "2", "cost": 0},
                {"mill": "2", "market": "1", "cost": 0},
            ]
        ),
    )


def popup(page, name, number=0):
    page.locator(f"path.sf-{name}").nth(number).dispatch_event("click")
    return " ".join(page.locator(".sf-popup").last.inner_text().split())


def test_the_switch_shows_one_product_in_its_own_unit(tmp_path, open_page):
    study().run().save(tmp_path)
    page = open_page(tmp_path / "map.html")
    page.get_by_label("Product", exact=True).select_option("pulp")
    assert "Price, USD/t" in page.locator(".sf-legend").inner_text()
    assert popup(page, "markets") == (
        "Press Markets: pulp Price 500 USD/t Supply 50,000 t/year Unmet demand 0 t/year "
        "Buyers' surplus 0 USD/year What the price pays for, USD/t "
        # A tonne takes 2.8 m³ of pulpwood at 19.6 + 12 + 6, and 1.2 m³ of chips at 35.1 + 5.
        "Stumpage 54.9 Logging 33.6 Log haul 22.8 Bought from mills 42.1 Processing 297.0 "
        "Margins, rents and any tariff 49.6 Total 500.0 Suppliers Vat 50,000 t/year"
    )
    page.get_by_label("Product", exact=True).select_option("pulpwood")
    text = popup(page, "timber")
    assert text.startswith("Wood Timber: pulpwood Stumpage 19.6 USD/m³")
    assert text.endswith("Stumpage 19.6 Logging 12.0 Haul to mills 6.0 Total 37.6 Customers Vat 140,000 m³/year")


def test_a_mill_lists_all_its_products(tmp_path, open_page):
    study().run().save(tmp_path)
    text = popup(open_page(tmp_path / "map.html"), "mills", 1)
    for expected in (
        "Output 50,000 t/year",
        "Suppliers: chips Saw 60,000 m³",
        "Customers: pulp Press 50,000 t",
        "Suppliers: pulpwood Wood 140,000",
    ):
        assert expected in text


def test_a_comparison_shows_who_gains_and_who_loses(tmp_path, open_page):
    base = study()
    sf.compare(base.run(), base.edit("mills", ids=["2"], set={"capacity": 0}).run()).save(tmp_path)
    chart = open_page(tmp_path / "map.html").locator("figure").first.text_content()
    # Owners lose 2/3 × 19.6 × 140,000. Mills lose (75.06 − 52.8) × 100,000 + 49.6 × 50,000.
    for expected in ("Who gains and who loses", "−1.83 million", "−4.71 million", "−6.54 million"):
        assert expected in chart


@pytest.mark.parametrize("text", HOSTILE[:3])
def test_a_products_name_stays_text(text, tmp_path, open_page):
    study(pulp=text).run().save(tmp_path)
    page = open_page(tmp_path / "map.html")
    page.get_by_label("Product", exact=True).select_option(label=text)
    assert f"Markets: {text}" in popup(page, "markets")
    assert text[1:].lower() in page.locator("figure.wide svg").text_content().lower()
    assert page.locator("b, body img").count() == 0
