import pandas as pd
import pytest

import spatialforest as sf
from tests.studies import PUBLIC_DATA, needs_public_data, problems

ELEMENTS = {"Production": "m3", "Import Quantity": "m3", "Export Quantity": "m3", "Export Value": "1000 US$"}
FIGURES = {
    ("Finland", "Industrial roundwood"): (2000, 100, 0, 0),
    ("Finland", "Roundwood"): (2500, 100, 0, 0),
    ("Finland", "Sawnwood"): (1000, 0, 400, 100),
    ("Finland", "Sawnwood, coniferous"): (900, 0, 400, 100),
    ("Sweden", "Industrial roundwood"): (1500, 0, 100, 7),
    ("Sweden", "Sawnwood, coniferous"): (600, 50, 0, 0),
    ("Sweden", "Sawnwood, non-coniferous all"): (100, 0, 0, 0),
    ("Europe", "Sawnwood"): (1700, 50, 400, 100),
    ("Least Developed Countries (LDCs)", "Sawnwood"): (10, 0, 0, 0),
    ("World", "Industrial roundwood"): (9000, 1000, 1000, 80),
    ("World", "Sawnwood"): (4000, 1000, 1000, 300),
}
LONG = pd.DataFrame(
    [
        (*key, *each, 2020, value)
        for key, own in FIGURES.items()
        for each, value in zip(ELEMENTS.items(), own, strict=True)
    ],
    columns=["Area", "Item", "Element", "Unit", "Year", "Value"],
)
LAYOUTS = {
    "long": LONG,
    "years across": LONG.drop(columns="Year").rename(columns={"Value": "Y2020"}).assign(Y2020F="A"),
    "elements across": LONG.pivot(index=["Area", "Item", "Year"], columns="Element", values="Value").reset_index(),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_nothing_counts_twice_and_net_importers_pay_over_the_world_price(layout, tmp_path):
    LAYOUTS[layout].to_csv(tmp_path / "fao.csv", index=False)
    production = sf.calibrate(tmp_path / "fao.csv", import_margin=0.25).production
    assert list(production["region"]) == ["Finland", "Finland", "Sweden", "Sweden"]
    assert list(production["reported"]) == [2000, 1000, 1500, 700]
    assert list(production["price"]) == [100, 300, 80, 375]


def test_a_year_with_logs_dearer_than_boards_takes_the_prices_of_its_neighbour():
    odd = LONG.assign(Year=2021, Value=LONG["Value"].replace(80, 800))
    result = sf.calibrate(pd.concat([LONG, odd]), import_margin=0)
    assert list(result.production["price"]) == [80, 300] * 4
    assert any("less than its inputs in 2021" in warning for warning in result.warnings)
    assert list(sf.calibrate(odd).production["price"]) == [121.2, 284.9] * 2


def test_faults_name_their_row():
    assert "row 2" in problems(lambda: sf.calibrate(LONG.assign(Value=LONG["Value"].replace(100, -1))))
    assert "twice" in problems(lambda: sf.calibrate(pd.concat([LONG, LONG[:1]])))


@needs_public_data
def test_myanmar_calibrates_in_every_year():
    file = PUBLIC_DATA / "faostat" / "faostat_forestry_myanmar.csv"
    result, raw = sf.calibrate(file), pd.read_csv(file)
    assert list(result.summary["year"]) == sorted(set(raw["Year"]))
    sawn = raw[raw["Item"].str.startswith("Sawnwood") & (raw["Element"] == "Production")].groupby("Year")["Value"].sum()
    assert list(result.production.query("product == 'sawnwood'")["reported"]) == list(sawn)


@needs_public_data
def test_the_pulp_file_is_refused_for_what_it_lacks():
    said = problems(lambda: sf.calibrate(PUBLIC_DATA / "faostat" / "faostat_wood_pulp_2020.csv"))
    assert "no imports and no exports" in said
    assert "no industrial roundwood" in said
