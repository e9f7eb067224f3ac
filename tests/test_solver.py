import numpy as np
import pytest
from scipy.sparse import csc_array

from spatialforest.errors import InfeasibleError
from spatialforest.solver import Programme, StoppedError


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
