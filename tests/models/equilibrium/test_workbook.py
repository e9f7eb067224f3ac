import openpyxl
import pandas as pd
import pytest

import spatialforest as sf
from benchmarks.timba_files import WORKBOOK
from tests.models.equilibrium.worlds import balance
from tests.studies import problems

WORLD_PRICES = {78: 157, 79: 437, 80: 73, 81: 95, 83: 252, 84: 567, 85: 261, 86: 392, 87: 461, 88: 551, 89: 1473}
WORLD_PRICES |= {90: 164, 91: 535, 92: 870, 93: 873}


def test_the_real_workbook_gives_its_own_base_year_and_all_its_periods_solve(timba):
    result = sf.Study(model="equilibrium", workbook=timba / WORKBOOK).run(years=31)
    prices, demands = (balance(result, field, 2020) for field in ("price", "demand"))
    assert {code: prices["zz", str(code)] for code in WORLD_PRICES} == pytest.approx(WORLD_PRICES, rel=0.01)

    sheet = pd.read_excel(timba / WORKBOOK, "Demand", header=None, engine="calamine")
    rows = sheet[sheet[0].astype(str).str.fullmatch("[a-y][0-9]") & (pd.to_numeric(sheet[3], errors="coerce") > 0)]
    stated = {(region, str(int(product))): 1000 * quantity for region, product, quantity in rows[[0, 1, 3]].to_numpy()}
    assert len(stated) > 1000
    # Trade may move by 0.1%, which is more than 0.5% of the demand of two markets whose trade is nine times that.
    assert {key for key in stated if abs(demands[key] / stated[key] - 1) > 0.005} <= {("d1", "93"), ("i7", "85")}
    assert {key: demands[key] for key in stated} == pytest.approx(stated, rel=0.007)

    assert result.summary["year"].tolist() == list(range(2020, 2051))
    assert (result.summary["residual"] < 1e-6).all()
    assert result.regions.query("year == 2020").geometry.notna().sum() == 180
    assert "its periods reach to 2050" in result.warnings[0]


def small(path, **changed):
    """Finland ships logs through the pool to Japan, whose demand grows by 10% a year and then by 20%."""
    sheets = {
        "Specification": [["Code", "Region"], ["a0", "Finland", 81, "IndRound", "Base year", 2010], ["a1", "Japan"]],
        "Demand": [["="], ["a1", 81, 110, 5, -0.5, 1]],
        "Supply": [["="], ["a0", 81, 80, 0, 0]],
        "Transportation": [
            ["="],
            ["a0", None, "zz", None, 81, 0, 0, 0, 5, 0, 0, 1, 100],
            ["zz", None, "a1", None, 81, 20, 0.1, 0, 5, 0, 0, 1, 100],
        ],
        "ExogChange": [["="]]
        + [
            row
            for head, rate in (("PERIOD1x1", 0.1), ("PERIOD2x2", 0.2))
            for row in ([head], ["D", "a1", None, 81, *[0] * 5, rate])
        ],
    }
    book = openpyxl.Workbook()
    for name, rows in (sheets | changed).items():
        for row in rows:
            (book[name] if name in book else book.create_sheet(name)).append(row)
    book.save(path / "world.xlsx")
    return sf.Study(model="equilibrium", workbook=path / "world.xlsx")


def test_a_small_workbook_by_hand(tmp_path):
    japan = small(tmp_path).run(years=4).balances.query("name == 'Japan'")
    assert japan["year"].tolist() == [2010, 2011, 2012, 2013]
    assert japan["price"].tolist() == pytest.approx([80 + 20 + 0.1 * 100] * 4, rel=1e-5)
    assert japan["demand"].tolist() == pytest.approx([5000, 5500, 6600, 7920], rel=1e-5)


def test_what_is_not_used_is_warned_of(tmp_path):
    study = small(tmp_path, ExchRate=[["="], ["a0", 1.2]])
    assert "world.xlsx: these are not used: ExchRate column B." in study.check()


@pytest.mark.parametrize(
    ("changed", "said"),
    [
        ({"Supply": []}, "no GFPM workbook, since it has no sheet Supply"),
        ({"Demand": [["="], ["a1", 81, "11O", 5, -0.5]]}, 'Demand, cell C2 is "11O"'),
        ({"ExogChange": [["="], ["PERIOD one"]]}, "ExogChange, row 2: write the period"),
    ],
)
def test_a_faulty_workbook(changed, said, tmp_path):
    assert said in problems(lambda: small(tmp_path, **changed))
