"""The tariff and the duty between each seller and each market."""

import numpy as np
import pandas as pd

from spatialforest.core import Bools, Floats, floats, given_or

_NAMING_SELLERS, _NAMING_MARKETS = ("country", "group", "id"), ("country", "id")  # from the least specific


def levies(tariffs: pd.DataFrame | None, sellers: pd.DataFrame, markets: pd.DataFrame) -> tuple[Floats, Floats]:
    """By market, or by seller and market if the study has a table of tariffs.

    The most specific row holds: first by its origin, then by its destination, then by its product. Where that row
    is blank, the market's own figure stands.
    """
    own = floats(markets["tariff"]), floats(markets["duty"])
    if tariffs is None:
        return own
    found, rows = [np.tile(each, (len(sellers), 1)) for each in own], []
    for number, (origin, destination, product) in enumerate(tariffs[["origin", "destination", "product"]].to_numpy()):
        bought = pd.isna(product) | (markets["product"] == product).to_numpy()
        for rank, selling in _named(sellers, origin, _NAMING_SELLERS):
            for other, buying in _named(markets, destination, _NAMING_MARKETS):
                rows.append(((rank, other, pd.notna(product)), number, np.ix_(selling, buying & bought)))
    for _, number, pairs in sorted(rows, key=lambda row: row[0]):
        for table, usual, name in zip(found, own, ("tariff", "duty"), strict=True):
            table[pairs] = given_or(tariffs[name].iloc[number], usual[pairs[1]])
    return found[0], found[1]


def _named(sites: pd.DataFrame, name: object, fields: tuple[str, ...]) -> list[tuple[int, Bools]]:
    if not isinstance(name, str):
        return [(0, np.ones(len(sites), dtype=bool))]
    return [(rank, (sites[field] == name).to_numpy()) for rank, field in enumerate(fields, 1) if field in sites]
