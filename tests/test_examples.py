import pytest

import spatialforest as sf
from spatialforest import bundled
from tests.studies import british_columbia, needs_public_data, problems


def test_valley_by_hand(valley_result):
    """The arithmetic of docs/tutorial.md."""
    flows = valley_result.flows.set_index(["mill", "market"])
    assert flows["volume"].to_dict() == {
        ("m1", "town"): 40e3,
        ("m1", "port"): 60e3,
        ("m2", "town"): 50e3,
        ("m3", "town"): 10e3,
    }
    assert flows["freight"].tolist() == pytest.approx([100 * 0.08, 3 + 200 * 0.02, 60 * 0.08, 90 * 0.08])
    cost = valley_result.mills.set_index("id")["cost"]
    assert cost["m1"] == pytest.approx(58.1135, abs=1e-4)
    assert valley_result.markets["price"].tolist() == pytest.approx([cost["m3"] + 7.2, cost["m3"] + 7.2 - 8 + 7])
    assert valley_result.warnings == []


def test_siberia_is_the_papers_setting_and_every_market_is_supplied(siberia_result):
    mills, markets = (table[table["year"] == 1] for table in (siberia_result.mills, siberia_result.markets))
    assert (len(mills), markets["kind"].value_counts().to_dict()) == (205, {"export": 10, "domestic": 18})
    assert mills["capacity"].sum() / markets["demand"].sum() == pytest.approx(1.7, abs=0.01)
    assert (markets["supply"] > 0.99 * markets["demand"]).all()
    assert set(siberia_result.links["mode"]) == {"road", "rail", "water"}
    assert mills["source"].str.contains("generated").all()
    assert siberia_result.warnings == []


def test_the_sample_data_stays_small():
    assert (
        sum(path.stat().st_size for path in bundled.folder("sample_data").glob("*/*.*") if "out" not in path.parts)
        < 4e6
    )


def test_an_unknown_example():
    assert "Did you mean siberia?" in problems(lambda: sf.example("sibera"))


@needs_public_data
def test_british_columbia_from_files_that_were_made_for_something_else(tmp_path):
    result = sf.load(british_columbia(tmp_path)).run()
    said = "\n".join(result.warnings)
    assert (len(result.mills), result.mills["capacity"].sum()) == (113, 10_786 * 2360)
    assert "left out 2 mills with no capacity" in said
    stranded = result.mills.query("why_idle == 'no route to a market'")
    assert "Haida Gwaii Forest Products Joint Venture" in set(stranded["name"])
    assert all(name in said for name in stranded["name"])
    assert result.summary["output"][0] > 0.9 * result.summary["demand"][0]
    assert set(result.mills["input_status"]) == {"operating", "not reporting"}
