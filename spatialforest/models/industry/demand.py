"""What each market wants and pays, in this year or a later one."""

import numpy as np
import pandas as pd

from spatialforest.allocation.problem import Buyers
from spatialforest.arrays import floats


def buyers_in(markets: pd.DataFrame, paths: pd.DataFrame | None, year: int, ahead: int = 0) -> Buyers:
    """The buyers of `ahead` years after `year`, which is the year that `markets` stands for.

    Before the first year of its path, a market heads there in a straight line from its own figure.
    """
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
                knots = [*zip(years[place == market], levels[place == market], strict=True)]
                if knots[0][0] > year and pd.notna(now := markets[name].iloc[market]):
                    knots.insert(0, (np.float64(year), now))
                values[market] = np.interp(year + ahead, *np.transpose(knots))
    quota = floats(markets["quota"].fillna(np.inf))
    return Buyers(figures["demand"], quota, figures["price"], floats(markets["tariff"]), floats(markets["duty"]))
