"""What mills and markets carry from year to year.

It is kept in columns of their own tables. So an edit that comes in a later year sets or scales a mill's capacity as
it then is, and a row that it adds starts with no past.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from spatialforest.inputs import Change, Tables

# A study's further columns are dropped before these are added, so none can clash.
NEW_SHARE, FUNDS, FIRST_SIZE, IS_SITE = "new_share", "funds", "first_size", "is_site"
ANNUITY, MAY_BUILD = "annuity", "may_build"  # no mill builds in its first year
STEP_FACTOR, BUYER_DOUBT, SELLER_DOUBT = "step_factor", "buyer_doubt", "seller_doubt"
LAST_PRICE, BASE_INCOME, INCOME_INDEX = "last_price", "base_income", "income_index"


def with_memory(tables: Tables, edits: Sequence[Change]) -> dict[str, pd.DataFrame]:
    """`tables` after `edits`, with a first value in each remembered column where a row has none."""
    if not edits and FIRST_SIZE in tables["mills"]:
        return dict(tables)
    before = tables["mills"]["capacity"]
    for change in edits:
        tables = change.applied(tables)
    mills, markets = tables["mills"], tables["markets"]
    if FIRST_SIZE in mills:  # a mill whose capacity an edit changes starts afresh at that size
        mills = mills.assign(**{FIRST_SIZE: mills[FIRST_SIZE].where(mills["capacity"] == before.reindex(mills.index))})
        tables = {**tables, "mills": mills}
    is_site = (mills["status"] == "candidate").astype(float)
    first: dict[str, dict[str, float | pd.Series]] = {
        "mills": {
            NEW_SHARE: is_site,
            FUNDS: 0.0,
            FIRST_SIZE: mills["capacity"],
            IS_SITE: is_site,
            ANNUITY: 0.0,
            MAY_BUILD: 0.0,
        },
        "markets": {
            STEP_FACTOR: 1.0,
            BUYER_DOUBT: 1.0,
            SELLER_DOUBT: 1.0,
            "floor_price": markets["open_price"],
            LAST_PRICE: np.nan,
            BASE_INCOME: markets["income"],
            INCOME_INDEX: 1.0,
        },
    }
    filled = dict(tables)
    for name, columns in first.items():
        table = tables[name]
        known = {column: table[column].fillna(value) for column, value in columns.items() if column in table}
        filled[name] = table.assign(**(columns | known))
    return filled
