import numpy as np
import pytest
from scipy.sparse import csc_array

from spatialforest.core.errors import InfeasibleError
from spatialforest.core.linear_solver import Programme, StoppedError, UnboundedError
from spatialforest.core.quadratic_solver import Effort, minimise


def solved(entry):
    programme = Programme(np.array([-np.inf]), np.ones(1))
    programme.add_columns(np.ones(1), csc_array([[entry]]))
    return programme.solve().values[0]


def test_a_tiny_entry_counts_and_a_blank_one_is_refused():
    assert solved(1e-10) == pytest.approx(1e10)
    with pytest.raises(StoppedError):
        solved(np.nan)


def test_a_floor_with_no_columns_is_not_met():
    with pytest.raises(InfeasibleError):
        Programme(np.ones(1), np.array([np.inf])).solve()


def sharing(limit, gain, *, binary=False):
    """Columns whose sum is at most `limit`."""
    programme = Programme(np.array([-np.inf]), np.array([float(limit)]))
    programme.add_columns(np.array(gain, dtype=float), csc_array(np.ones((1, len(gain)))), binary=binary)
    return programme


def one_and_two():
    """A matrix of one cell, which holds 3 as two entries."""
    return csc_array(([2.0, 1.0], [0, 0], [0, 2]), shape=(1, 1))


@pytest.mark.parametrize("gain", [np.nan, 1e20, np.inf])
def test_a_blank_or_endless_gain_is_refused(gain):
    with pytest.raises(StoppedError):
        sharing(5, [gain, 1], binary=True)
    with pytest.raises(StoppedError):
        sharing(5, [1, 1]).aim(np.array([gain, 1]))


def test_a_huge_limit_is_not_reported_as_no_limit():
    with pytest.raises(StoppedError, match="extreme figure"):
        sharing(1e20, [1]).solve()


def test_an_unbounded_programme_with_whole_numbers_is_called_unbounded():
    programme = sharing(1, [1], binary=True)
    programme.add_columns(np.ones(1), csc_array((1, 1)))
    with pytest.raises(UnboundedError):
        programme.solve()


def test_no_whole_number_columns_give_no_bound_below_the_optimum():
    programme = sharing(5, [3])
    programme.add_columns(np.zeros(0), csc_array((1, 0)), binary=True)
    assert programme.solve().bound >= 15


def test_a_second_gain_cannot_undo_the_first_among_whole_numbers():
    programme = sharing(1, [3, 2], binary=True)
    programme.solve()
    with pytest.raises(ValueError, match="no prices"):
        programme.maximise(np.array([0.0, 1.0]))


def test_a_column_may_be_closed_twice():
    programme = sharing(5, [3, 2, 1])
    programme.close(np.array([1, 0, 1]))
    assert programme.solve().values.tolist() == [0, 0, 5]


def test_highs_adds_up_entries_at_one_place():
    programme = Programme(np.array([-np.inf]), np.array([6.0]))
    programme.add_columns(np.ones(1), one_and_two())
    assert programme.solve().values == pytest.approx([2])


def least_squares(matrix, floor, upper=np.inf, iterations=200):
    ones = np.ones(matrix.shape[1])
    return minimise(ones, 0 * ones, matrix, np.array(floor, dtype=float), (0 * ones, upper * ones), Effort(iterations))


def test_piqp_adds_up_entries_at_one_place():
    point = least_squares(one_and_two(), [6])
    assert [*point.values, *point.duals] == pytest.approx([2, 2 / 3])


def test_a_row_with_no_floor_has_no_price_and_prints_nothing(capfd):
    point = least_squares(csc_array(np.eye(2)), [-np.inf, 3])
    assert point.duals == pytest.approx([0, 3])
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("floor", "upper"), [(np.nan, 9), (1, np.nan)])
def test_a_blank_limit_gives_a_blank_point(floor, upper):
    assert np.isnan(least_squares(csc_array(np.eye(1)), [floor], upper).values).all()


def test_settings_that_piqp_refuses_give_no_point():
    with pytest.raises(ValueError, match="PIQP refused"):
        least_squares(csc_array(np.eye(1)), [1], iterations=0)
