import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from spatialforest.models import MODELS
from spatialforest.output.styles.symbols import classes_of

MILLS = MODELS["industry"].schema.results["mills"]


def classes(costs):
    return classes_of(MILLS, MILLS.style, pd.DataFrame({"cost": costs}, dtype=float))


def test_breaks_are_round_quantiles():
    assert classes([n + 0.37 for n in range(101)]).labels == [
        "under 20",
        "20 to 40",
        "40 to 60",
        "60 to 80",
        "80 and over",
    ]


@given(st.lists(st.floats(0, 1e9) | st.sampled_from([50.0, 50.00001]), min_size=1, max_size=40))
def test_every_value_gets_a_class_and_a_higher_one_never_a_lower_class(costs):
    found = classes(costs)
    numbers = found.of(pd.Series(sorted(costs))).tolist()
    assert numbers == sorted(numbers)
    assert 0 <= numbers[0] <= numbers[-1] < len(found.labels) == len(found.colours)
