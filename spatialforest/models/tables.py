"""What the equilibrium and the plan both do to their tables before they start."""

from collections.abc import Mapping, Sequence

import pandas as pd

from spatialforest.schema import Layer


def stand_in(layer: Layer, rows: Sequence[Mapping[str, object]] = ()) -> pd.DataFrame:
    """A table for a layer that a study lacks. Its `rows`, if any, have the defaults of the fields that they omit."""
    return pd.DataFrame(
        {
            name: pd.Series([row.get(name, field.default) for row in rows], dtype=float if field.numeric else "str")
            for name, field in layer.fields.items()
            if not field.setting
        }
    )


def of_the_start(table: pd.DataFrame, year: int, place: str = "region") -> pd.DataFrame:
    """Of each place's process or recipe, the rows of its latest year up to `year`. A blank is the earliest."""
    dated = table["year"].fillna(-1)
    dated = dated.where(dated <= year)
    return table[dated == dated.groupby([table[place].fillna(""), table["process"]]).transform("max")]
