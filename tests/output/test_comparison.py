import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest

import spatialforest as sf
from spatialforest.output.files import spreadsheets
from tests.models.plan.plans import plan
from tests.studies import between, lines, points, problems, random_layers, tabled


@pytest.fixture(scope="module")
def closure(valley_result):
    return sf.compare(valley_result, sf.example("valley").edit("mills", ids=["m2"], remove=True).run())


def test_rows_on_one_side_are_kept_and_their_totals_count_as_nothing(closure):
    mills = closure.mills.set_index("id")
    assert mills["side"].tolist() == ["both", "only a", "both"]
    assert mills.loc["m3", ["output_a", "output_b", "output_change"]].tolist() == [10_000, 30_000, 20_000]
    assert mills.loc["m2", ["name", "output_change"]].tolist() == ["Millbrook", -50_000]
    assert mills.loc["m2", ["output_b", "cost_change"]].isna().all()
    assert mills.geometry.notna().all()
    assert closure.summary["slack_change"].tolist() == [30_000]


def test_links_pair_up_though_each_side_cuts_them_elsewhere():
    road = lines([(0, 0), (50, 0), (100, 0)]).to_crs(3857)
    links = sf.compare(between([(0, 0)], [(60, 0)], road).run(), between([(30, 0)], [(100, 0)], road).run()).links
    assert links.sort_values("start")[["km", "volume_change"]].to_numpy().ravel() == pytest.approx(
        [30, -10, 30, 0, 40, 10], abs=1e-3
    )
    assert links.to_crs(3857).length.sum() == pytest.approx(100_000)


def test_links_pair_up_across_crs(valley_result, valley):
    names = {"mills": valley / "mills.csv", "markets": valley / "markets.csv", "forests": valley / "forests.geojson"}
    other = sf.Study(network=gpd.read_file(valley / "network.geojson").to_crs(3067), **names).run()
    assert sf.compare(valley_result, other).links["volume_change"].tolist() == [0] * 4


def test_both_sides_meet_the_same_draws():
    layers = random_layers(8)
    study = sf.Study(**layers, auction={"offer_width": 0.5, "cost_spread": 0.1})
    far = study.edit("mills", add=points((9000, 0), id="a first id", capacity=1e5)).edit(
        "markets", add=points((0, 5000), id="a", demand=9, price=99)
    )
    change = sf.compare(study.run(solver="auction"), far.run(solver="auction"))
    assert len(change.contracts) > 20
    assert not change.contracts["volume_change"].any()


def test_the_command_writes_the_three_files_and_they_read_back(command, valley, tmp_path, open_page):
    command("run", valley, "--years", 2, "--out", tmp_path / "a")
    command("run", valley, "--years", 3, "--solver", "auction", "--out", tmp_path / "b")
    ran = command("compare", tmp_path / "a", tmp_path / "b", "--out", tmp_path / "c")
    assert "different years" in ran.stderr
    assert sorted(path.name for path in (tmp_path / "c").iterdir()) == ["map.html", "results.gpkg", "summary.csv"]
    summary = sf.read_result(tmp_path / "c").summary
    assert summary["output_change"].isna().tolist() == [False, False, True]
    assert "allocation.solver highs → auction" in open_page(tmp_path / "c" / "map.html").locator("header").inner_text()
    assert command("compare", tmp_path / "a", tmp_path / "b", "--out", tmp_path / "a").exit_code == 2


def test_the_page_leads_with_the_biggest_changes_on_a_diverging_scale(closure, tmp_path, open_page):
    closure.save(tmp_path)
    page = open_page(tmp_path / "map.html")
    lead = " ".join(page.locator(".lead table").first.inner_text().split())
    assert "Millbrook 50,000 → 0 −50,000 Highfell 10,000 → 30,000 +20,000" in lead
    assert page.locator(".lead").bounding_box()["y"] < page.locator(".map").bounding_box()["y"]
    assert [mill.get_attribute("fill") for mill in page.locator("path.sf-mills").all()] == [
        "#b2182b",
        "#7fb8d8",
        "#e4e4e0",
    ]
    page.get_by_label("Mills: profit").check()
    assert not page.get_by_label("Mills", exact=True).is_checked()
    assert page.locator("path.sf-mills").count() == 3


def test_what_cannot_be_compared(valley_result, closure):
    assert "cannot be compared" in problems(lambda: sf.compare(valley_result, closure))
    assert "two results" in problems(lambda: sf.compare(valley_result, "out"))
    for changes, message in (({"currency": "EUR"}, "differ in currency"), ({"start_year": 2030}, "share no year")):
        assert message in problems(
            lambda changes=changes: sf.compare(valley_result, sf.example("valley").set(changes).run())
        )


def test_cutting_the_trans_siberian_sends_its_traffic_south():
    study = sf.example("siberia").set({"years": 1})
    links = sf.compare(study.run(), study.scenario("cut").run()).links.query("mode == 'rail'")
    main_line, detour = links.cx[79:79.2, 55:55.6], links.cx[79:79.2, 53:54.5]
    assert main_line["volume_b"].isna().all()
    assert main_line["volume_change"].sum() < -1e6
    assert detour["volume_change"].sum() > 0.8 * -main_line["volume_change"].sum()


def test_a_workbook_keeps_text_as_text_and_loses_no_row(tmp_path, monkeypatch):
    monkeypatch.setattr(spreadsheets, "MOST_ROWS", 2)
    names = ["=1+1", "{=2+2}", "https://example.invalid"]
    tabled({"name": names, "capacity": [1, 2, 0], "cost": 1}, {"price": [99]}, np.zeros((3, 1))).run().to_excel(
        tmp_path / "book.xlsx"
    )
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    cells = [cell for sheet in ("mills", "mills 2") for cell in book[sheet]["C"][1:]]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [(name, "s", None) for name in names]
    assert pd.read_excel(tmp_path / "book.xlsx", "summary", engine="openpyxl")["output"].tolist() == [3]
    assert "capacity of 0" in pd.read_excel(tmp_path / "book.xlsx", "warnings", engine="openpyxl")["warning"].sum()


def test_the_page_names_only_the_settings_that_differ_and_tells_the_sides_apart(tmp_path):
    study = sf.example("two-sectors").set({"years": 3})
    dearer = study.set({"drivers.home.factor_price": {2025: 1, 2026: 1.1}})
    sf.compare(study.run(), dearer.run()).save(tmp_path)
    page = (tmp_path / "map.html").read_text("utf-8")
    assert "Settings: drivers.home.factor_price 1 → (2025: 1; 2026: 1.1)." in page
    assert "…, before<" in page
    assert "…e, after<" in page


def test_an_abbreviation_keeps_its_capitals_in_a_title(tmp_path):
    plan().sweep({"forestry.harvest_cost": [0, 1]}, jobs=1).save(tmp_path)
    assert "What moves it: contribution to GNP" in (tmp_path / "map.html").read_text("utf-8")
