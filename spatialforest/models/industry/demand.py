"""What each market wants and pays, in this year or a later one."""

import numpy as np
import pandas as pd

from spatialforest.allocation.problem import Buyers
from spatialforest.arrays import floats


def anchored(paths: pd.DataFrame, markets: pd.DataFrame, start_year: int) -> pd.DataFrame:
    """The `demand` table, with the market's own figures as the first year of each path that starts later."""
    own = markets.set_index("id")[["demand", "price"]]
    first = pd.DataFrame({name: paths.dropna(subset=name).groupby("market")["year"].min() for name in own.columns})
    rows = own.reindex(first.index).where(first > start_year).dropna(how="all")
    anchors = rows.rename_axis("market").reset_index().assign(year=start_year)
    return pd.concat([paths, anchors.set_axis(-1 - np.arange(len(anchors)))])  # labels that no edit knows


def buyers_in(markets: pd.DataFrame, paths: pd.DataFrame | None, year: int, ahead: int = 0) -> Buyers:
    """The buyers of `ahead` years after `year`, which is the year that `markets` stands for."""
    figures = {
        "demand": floats(markets["demand"].fillna(np.inf)) * (1 + floats(markets["growth"])) ** ahead,
        "price": floats(markets["price"]),
    }
    if paths is not None:
        for name, values in figures.items():
            known = paths.dropna(subset=name).sort_values("year")
            place = pd.Index(markets["id"]).get_indexer(pd.Index(known["market"]))
            years, levels = floats(known["year"]), floats(known[name])
            for market in np.unique(place[place >= 0]):
                values[market] = np.interp(year + ahead, years[place == market], levels[place == market])
    quota = floats(markets["quota"].fillna(np.inf))
    return Buyers(figures["demand"], quota, figures["price"], floats(markets["tariff"]), floats(markets["duty"]))
