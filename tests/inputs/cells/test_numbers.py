import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spatialforest.inputs.cells.numbers import parse_numbers
from spatialforest.inputs.cells.units import unit_factor


def parsed(*cells, **options):
    return parse_numbers(pd.Series(cells), **options)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1 234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("$120", 120),
        ("15%", 0.15),
        ("−3", -3),
        ("0,125", 0.125),
        ("NA", np.nan),
    ],
)
def test_numbers_as_people_type_them(cell, value):
    assert parsed(cell).values[0] == pytest.approx(value, nan_ok=True)
    assert not parsed(cell).unreadable[0]


def test_a_lone_mark_is_settled_by_its_column_then_its_file_or_refused():
    assert parsed("1,234", "2,5", of_file=".").values[0] == 1.234
    assert parsed("1,234", "2.5").values[0] == 1234
    assert parsed("1.234", of_file=",").values[0] == 1234
    assert parsed("1,234", stated=",").values[0] == 1.234
    assert parsed("1,234").ambiguous[0]


@given(st.floats(-1e12, 1e12), st.sampled_from([",.", ".,", " ,", " .", "'."]))
def test_any_number_reads_back_in_any_style(number, marks):
    text = f"{number:,.2f}".translate(str.maketrans(",.", marks))
    assert parsed(text).values[0] == float(f"{number:.2f}")


@pytest.mark.parametrize(
    ("theirs", "ours", "factor"),
    [
        ("1000 m3", "m³/year", 1000),
        ("MMBF/yr", "m³/year", 2360),
        ("miles", "km", 1.609344),
        ("ft3/acre", "m³/ha", 0.0699725),
        ("USD per MBF", "money/m³", 1 / 2.36),
        ("%", "share", 0.01),
    ],
)
def test_units(theirs, ours, factor):
    assert unit_factor(theirs, ours) == pytest.approx(factor, rel=1e-6)
