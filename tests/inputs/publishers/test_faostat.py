import pandas as pd
import pytest

import spatialforest as sf
from spatialforest.core.errors import Report
from spatialforest.inputs.publishers.statistics import read_statistics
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


def read(table):
    report = Report()
    return read_statistics(table, report).rows.set_index(["region", "product"]), " ".join(report.warnings)


def finland(items, element="Production"):
    rows = [("Finland", item, element, "m3", 1980, value) for item, value in items.items()]
    return pd.DataFrame(rows, columns=LONG.columns)


SAWLOGS = {"Sawlogs and veneer logs, coniferous": 100, "Sawlogs and veneer logs, non-coniferous": 20}


@pytest.mark.parametrize(
    "items",
    [
        SAWLOGS | {"Pulpwood, round and split, all species (production)": 3},
        {"Sawlogs and veneer logs": 120, "Pulpwood, round and split, coniferous (production)": 3},
        SAWLOGS | {"Pulpwood and particles, coniferous (production, 1961-1997)": 3},
        SAWLOGS | {"Pulpwood, round and split, coniferous (production)": 3, "Other industrial roundwood": 50},
    ],
)
def test_logs_add_up_whether_given_by_species_or_in_total(items):
    assert read(finland(items))[0].loc[("Finland", "81"), "production"] == 123


@pytest.mark.parametrize(
    "table",
    [
        LONG.replace({"Unit": {"1000 US$": None}}),
        LONG.replace({"Unit": {"1000 US$": "thousand USD"}}),
        LAYOUTS["elements across"].assign(Unit="m3"),
        LAYOUTS["elements across"]
        .assign(**{"Export Value": lambda table: table["Export Value"] * 1000})
        .rename(columns={"Export Value": "Export Value (USD)"}),
        pd.concat([LONG, LONG.query("Area == 'World'").assign(Area="World (excluding intra-trade)", Value=7)]),
        pd.concat([LONG, LONG.query("Area == 'Europe'").assign(Area="Europe (excluding intra-trade)")]),
    ],
)
def test_a_thousand_boards_that_fetch_300_thousand_dollars_cost_300(table):
    rows, _ = read(table)
    assert rows.loc[("Finland", "83"), "world_price"] == 300
    assert set(rows.index.get_level_values("region")) == {"Finland", "Sweden"}


def test_a_unit_in_a_header_is_applied_and_a_strange_one_refused():
    across = LAYOUTS["elements across"].rename(columns={"Production": "Production (million m3)"})
    assert read(across)[0].loc[("Finland", "83"), "production"] == 1e9
    assert 'its unit is "MBF"' in problems(lambda: read(LONG.replace({"Unit": {"m3": "MBF"}})))


def test_elements_that_are_not_known_are_named():
    assert "left out these elements: Imports" in read(LONG.replace("Import Quantity", "Imports"))[1]
    assert "no figures that can be used" in problems(lambda: read(finland(SAWLOGS, "Import Value")))


def test_china_beside_its_parts_is_warned_of():
    table = LONG.replace({"Finland": "China", "Sweden": "China, Taiwan Province of"})
    assert "count twice" in read(table.assign(**{"Area Code": table["Area"].map({"China": 351})}))[1]


def test_a_merged_figure_is_refused_but_a_merged_year_is_not(tmp_path):
    for cells, name in (("E2:E5", "year.xlsx"), ("F4:F5", "figure.xlsx")):
        with pd.ExcelWriter(tmp_path / name, engine="openpyxl") as writer:
            LONG.to_excel(writer, index=False)
            writer.book.active.merge_cells(cells)
    assert read(tmp_path / "year.xlsx")[0].loc[("Finland", "81"), "imports"] == 100
    assert "merged cell" in problems(lambda: read(tmp_path / "figure.xlsx"))
