"""The page as its reader uses it: by clicks, tables and keys, on paper and on a phone."""

import csv
import re
from dataclasses import replace

import pytest
import shapely

import spatialforest as sf
from spatialforest.output.page import route_pieces
from spatialforest.output.page.map_data import map_data
from tests.output.page.test_page import HOSTILE
from tests.output.page.test_products import study
from tests.studies import boxes, lines, points

FORMULA, TAG = HOSTILE[3], HOSTILE[4]


@pytest.fixture(scope="module")
def result():
    """Ash sells 900 m³ to two towns, by a road that bends. Dear costs 150, and ten others have no road."""
    far = [FORMULA, TAG, "Ähtäri", *(f"Far {number}" for number in range(7))]
    mills = points((0, 0), (50, 40), *((200 + 9 * number, 300) for number in range(10)), name=["Ash", "Dear", *far])
    mills = mills.assign(capacity=[1000, 500, *range(10, 110, 10)], cost=[None, 150, *[50] * 10])
    markets = points((100, 0), (50, 80), name=["Port", "Hill"], demand=[600, 300], price=140)
    roads = lines([(0, 0), (20, 30), (50, 40)], [(50, 40), (100, 0)], [(50, 40), (50, 80)], [(0, 0), (-40, 0)])
    forests = boxes(
        (-50, -10, -30, 10), (-5, -5, 5, 5), name=["Wood", "Park"], allowable_cut=[1e4, 0], stock=150, stumpage=3
    )
    return sf.Study(mills=mills, markets=markets, network=roads, forests=forests, sawmilling={"plant_power": 0}).run()


@pytest.fixture(scope="module")
def saved(result, tmp_path_factory):
    folder = tmp_path_factory.mktemp("reading")
    result.save(folder)
    return folder / "map.html"


def card(page):
    return " ".join(page.locator(".sf-popup").inner_text().split())


def stack(page):
    """Its parts, which must add up to its total as they are written."""
    *parts, (_, total) = [row.split("\t") for row in page.locator(".sf-stack tr").all_inner_texts()]
    assert sum(float(value) for _, value in parts) == pytest.approx(float(total), abs=1e-9)
    return {name: float(value) for name, value in parts} | {"Total": float(total)}


def lit(page):
    return [page.locator(f"path.sf-{name}").count() for name in ("supplier", "customer", "route", "straight")]


def first_cells(table):
    return table.locator("tbody td:first-child").all_inner_texts()


def test_clicks_light_partners_and_routes_and_stack_the_costs(result, saved, open_page):
    page, ash = open_page(saved), result.mills.iloc[0]
    assert page.locator(".findings").bounding_box()["y"] < page.locator(".map").bounding_box()["y"]
    assert "Siberia's" in page.locator("header .caution").inner_text()
    page.locator("path.sf-mills").first.click()
    parts = stack(page)
    assert lit(page) == [1, 2, 3, 0]
    assert (next(iter(parts)), list(parts)[-2], parts["Stumpage"]) == ("Stumpage", "Freight to market", 2 * 3)
    assert parts["Total"] == pytest.approx(ash["cost"] + ash["freight"], abs=0.05)

    page.locator(".sf-popup").get_by_role("button", name="Port").click()
    parts, sale = stack(page), result.flows.iloc[0]
    assert lit(page) == [1, 0, 1, 0]
    assert (parts["Total"], parts["Freight to market"]) == pytest.approx((sale["price"], sale["freight"]), abs=0.1)

    page.locator("#table-forests").get_by_role("button", name="Wood", exact=True).click()
    parts = stack(page)
    assert (parts["Stumpage"], parts["Total"]) == pytest.approx((3, ash["wood_cost"]), abs=0.05)

    page.locator("#table-mills").get_by_role("button", name="Dear").click()
    assert "Idle: costs more than any market pays. To start, it needs 150 USD/m³ at its gate." in card(page)
    page.get_by_label("Sales", exact=True).check()
    assert [line.get_attribute("d").count("M") for line in page.locator("path.sf-flows").all()] == [2, 2]  # with heads


def test_tables_and_warnings_by_the_keyboard(saved, open_page):
    page = open_page(saved)
    table = page.locator("#table-mills")
    assert len(first_cells(table)) == 10
    table.get_by_role("button", name="Capacity, m³/year").press("Enter")
    assert first_cells(table)[:4] == ["Ash", "Dear", "Far 6", "Far 5"]
    page.keyboard.press("Enter")
    assert first_cells(table)[:3] == [FORMULA, TAG, "Ähtäri"]
    table.get_by_role("button", name="Show all").press("Enter")
    assert len(first_cells(table)) == 12

    with page.expect_download() as download:
        table.get_by_role("button", name="Save as CSV").press("Enter")
    with download.value.path().open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [(row["Name"], row["Capacity, m³/year"]) for row in (*rows[:3], rows[-1])] == [
        (f"'{FORMULA}", "10"),
        (TAG, "20"),
        ("Ähtäri", "30"),
        ("Ash", "1000"),
    ]

    table.get_by_role("searchbox").fill("ahta")
    assert first_cells(table) == ["Ähtäri"]
    table.get_by_role("button", name="Ähtäri").press("Enter")
    assert card(page).startswith("Ähtäri Idle: no route to a market.")
    assert page.evaluate("document.activeElement.className") == "sf-panel sf-card"
    page.keyboard.press("Escape")
    assert (page.locator(".sf-card").is_visible(), page.evaluate("document.activeElement.innerText")) == (
        False,
        "Ähtäri",
    )

    warning = page.locator("#warnings li", has_text="no route")
    warning.get_by_text("The full list (10)").press("Enter")
    warning.get_by_role("button", name=TAG).press("Enter")
    assert (page.locator("path.sf-flagged").count(), card(page).startswith(TAG)) == (1, True)
    warning.get_by_role("button", name="Show on the map").press("Enter")
    assert page.locator("path.sf-flagged").count() == 10
    assert page.locator("b, body img").count() == 0


def test_it_fits_paper_and_a_phone(saved, open_page):
    page = open_page(saved)
    before = page.locator("path.sf-mills").first.bounding_box()
    assert 2 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 5
    assert page.locator("path.sf-mills").first.bounding_box() == pytest.approx(before, abs=1)

    page.set_viewport_size({"width": 688, "height": 950})  # A4 less its margins, which is narrower than Letter
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    frame, legend = (page.locator(name).bounding_box() for name in (".map", ".sf-legend"))
    assert legend["y"] >= frame["y"] + frame["height"]
    assert frame["y"] + frame["height"] < 950  # Letter less its margins, which is shorter than A4
    sites = page.locator("path.sf-mills, path.sf-markets").evaluate_all(
        "all => all.map(each => each.getBoundingClientRect().toJSON())"
    )
    assert all(
        site["width"] > 0 and frame["x"] < site["left"] < site["right"] < frame["x"] + frame["width"] for site in sites
    )
    assert page.locator("button:visible", has_text="Save as CSV").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 688

    page.emulate_media(media="screen")
    page.set_viewport_size({"width": 360, "height": 720})
    page.reload()
    page.locator("#table-mills").get_by_role("button", name="Ash").click()
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.locator("path.sf-picked").bounding_box()["y"] < page.locator(".sf-card").bounding_box()["y"] - 10


def test_routes_are_made_of_shared_pieces_unless_there_are_too_many(result, monkeypatch):
    """The two sales share the road as far as Dear. With the haul, that makes four pieces."""
    data = map_data(result._contents)
    sales = next(layer for layer in data["layers"] if layer["name"] == "flows")["features"]
    assert (len(data["pieces"]), len(set(sales[0]["route"]) & set(sales[1]["route"]))) == (4, 1)
    for sale, path in zip(sales, result.routes.query("product == 'lumber'").geometry, strict=True):
        drawn = shapely.MultiLineString([[spot[::-1] for spot in data["pieces"][piece]] for piece in sale["route"]])
        assert drawn.hausdorff_distance(path) < 1e-5
    monkeypatch.setattr(route_pieces, "MOST_STEPS", 4)
    assert map_data(result._contents)["pieces"] == []


def test_the_map_opens_on_the_weightiest_product_by_its_name():
    """Lumber brings 200 × 100,000 and pulp 500 × 50,000."""
    contents = study().run()._contents
    named = contents.tables["products"].assign(name=lambda rows: rows["product"].str.upper())
    facets = map_data(replace(contents, tables={**contents.tables, "products": named}))["facets"]
    assert (facets["first"], facets["names"][0]) == ("pulp", ["chips", "CHIPS"])
