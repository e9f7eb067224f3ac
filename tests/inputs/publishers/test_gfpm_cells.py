"""In a GFPM workbook a blank is 0, so nothing else may pass for one."""

import openpyxl
import pytest

from spatialforest.inputs.publishers.gfpm import read_gfpm
from tests.models.equilibrium.test_workbook import small
from tests.studies import problems

GROWTH = ["a1", None, 81, 0, 0, 0, 0, 0, 0.1]


def read(folder, change):
    small(folder)
    book = openpyxl.load_workbook(folder / "world.xlsx")
    change(book)
    book.save(folder / "world.xlsx")
    return read_gfpm(folder / "world.xlsx")


@pytest.mark.parametrize(
    ("sheet", "rows", "said"),
    [
        ("Demand", [["a1", 81, 110, 5, -0.5, "#N/A"]], 'Demand, cell F2 is "#N/A"'),
        ("Demand", [["a1", 81, 110, "=2+3", -0.5]], "Demand, cell D2 is a formula with no value"),
        ("Demand", [["#REF!", 81, 110, 5, -0.5]], 'Demand, cell A2 is "#REF!"'),
        ("Demand", [["a1", 81.5, 110, 5, -0.5]], "no whole number"),
        ("Demand", [["a1", "inf", 110, 5, -0.5]], "not a number"),
        ("Demand", [["a1", 81, 110, 5, -0.5], ["="]], "Demand, row 2 holds data"),
        ("Manufacture", [["#N/A", "a0", None, 81, None, 10, 1, 50]], 'Manufacture, cell A2 is "#N/A"'),
        ("ExogChange", [["PERIOD1x1"], [None, *GROWTH]], "ExogChange, cell A3 is blank"),
        ("ExogChange2", [["PERIOD3x1"], ["D", *GROWTH[:-1], "x"]], 'ExogChange2, cell J3 is "x"'),
        ("Transportation", [["a0", None, "zz", None, 81, 0, 0, 0, 5, 0, 0.001, 100, 0]], "looks like a price"),
        ("Specification", [["a0", "Finland", 81, "Logs", "Base year", "soon"]], 'Specification, cell F2 is "soon"'),
        ("Specification", [["a0", "Finland", "#N/A", "Logs"]], 'Specification, cell C2 is "#N/A"'),
    ],
)
def test_a_cell_that_would_be_lost_is_refused(tmp_path, sheet, rows, said):
    first = ["Code"] if sheet == "Specification" else ["="]
    assert said in problems(lambda: small(tmp_path, **{sheet: [first, *rows]}))


def test_a_merged_number_is_refused(tmp_path):
    said = problems(lambda: read(tmp_path, lambda book: book["Transportation"].merge_cells("I2:I3")))
    assert "Transportation, cell I3 is merged" in said


def test_small_letters_are_read(tmp_path):
    def change(book):
        book["ExogChange"]["A4"], book["ExogChange"]["A5"] = "Period2x2", "d"
        book["ExogChange"].title = "exogchange "

    assert read(tmp_path, change).layers["outlook"][["year", "value"]].to_numpy().tolist() == [[2011, 0.1], [2012, 0.2]]


def test_a_secondary_product_is_said_to_be_unused(tmp_path):
    def change(book):
        book.create_sheet("Manufacture").append(["M", "a0", None, 83, 81, 10, 1, 50, 5, 0.1])

    assert "Manufacture records M, column E" in read(tmp_path, change).remarks[0]
