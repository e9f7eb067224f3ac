"""What the models that have `processes` and `recipes` agree on."""

import pandas as pd


def of_the_start(table: pd.DataFrame, year: int, place: str = "region") -> pd.DataFrame:
    """Of each place's process or recipe, the rows of its latest year up to `year`. A blank is the earliest."""
    dated = table["year"].fillna(-1)
    dated = dated.where(dated <= year)
    return table[dated == dated.groupby([table[place].fillna(""), table["process"]]).transform("max")]
