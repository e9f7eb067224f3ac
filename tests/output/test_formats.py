"""Results of format 2, alone and beside those of format 1."""

import pandas as pd
import pyogrio
import pytest

import spatialforest as sf


@pytest.fixture(scope="module")
def widened(tmp_path_factory):
    """The valley, with nothing changed but its format."""
    folder = tmp_path_factory.mktemp("valley")
    sf.example("valley").save(folder)
    file = folder / "study.toml"
    file.write_text(file.read_text().replace("format = 1", "format = 2"))
    return sf.load(folder)


def test_a_result_has_its_studys_format(valley_result, widened, tmp_path):
    for number, result in enumerate([valley_result, widened.run()], 1):
        result.save(tmp_path)
        assert pyogrio.read_dataframe(tmp_path / "results.gpkg", layer="run")["format"].tolist() == [number]
        assert ("product" in sf.read_result(tmp_path).flows) == (number == 2)


@pytest.mark.parametrize("order", [1, -1])
def test_the_same_study_in_both_formats_pairs_up_row_by_row(valley_result, widened, tmp_path, order):
    sf.compare(*[valley_result, widened.run()][::order]).save(tmp_path)
    change = sf.read_result(tmp_path)
    for table in (change.flows, change.wood_flows, change.links):
        assert set(table["side"]) == {"both"}
        assert table["volume_change"].abs().max() < 1e-3
    assert set(change.routes["side"]) == {"both"}
    assert (set(change.flows["product"]), set(change.links["product"])) == ({"lumber"}, {"lumber", "logs"})
    assert change.timber.empty
    (said,) = (text for text in change.settings["edits"] if "format" in text)
    assert "timber" in said
    assert "owners' rent" in said


def test_an_effect_may_cross_formats(widened):
    change = sf.example("valley").effect(widened.edit("mills", ids=["m2"], remove=True))
    sales = change.flows.groupby("mill")["volume_change"].sum()
    assert sales.round().to_dict() == {"m1": 0, "m2": -50_000, "m3": 20_000}  # Highfell has 20,000 to spare


def test_a_stored_result_that_names_no_format_is_of_format_1(valley_result):
    stored = sf.compare(valley_result, valley_result)
    older = sf.example("valley").run()
    del older._contents.settings["format"]
    assert sf.compare(older, valley_result).settings["edits"] == stored.settings["edits"] == []


def test_a_product_in_two_units_is_not_compared():
    def run(unit):
        mills = pd.DataFrame({"id": ["m"], "capacity": [1], "cost": [1]})
        markets = pd.DataFrame({"id": ["t"], "price": [9], "anywhere": [True]})
        products = pd.DataFrame({"id": ["lumber", "logs"], "unit": [unit, "m³"], "tonnes": 1, "wood": 1})
        freight = pd.DataFrame({"mill": ["m"], "market": ["t"], "cost": [0]})
        return sf.Study(format=2, mills=mills, markets=markets, products=products, freight=freight).run()

    with pytest.raises(sf.StudyError, match="unit of lumber: m³ and t"):
        sf.compare(run("m³"), run("t"))
