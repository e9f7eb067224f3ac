"""What each market wants and pays, in this year or a later one."""

from dataclasses import replace

import numpy as np
import pandas as pd

from spatialforest.core import Floats, floats, given_or
from spatialforest.markets import Buyers
from spatialforest.models.industry.equations import answered
from spatialforest.models.industry.memory import INCOME_INDEX, LAST_PRICE
from spatialforest.models.industry.products import levies
from spatialforest.models.industry.sites import Sites


def own_demand(markets: pd.DataFrame) -> pd.Series:
    """As the markets' table gives it, whole or by the head. Blank is any volume."""
    by_head = floats(markets["population"]) * floats(markets["demand_per_head"])
    return pd.Series(given_or(floats(markets["demand"]), by_head), markets.index)


def buyers_in(markets: pd.DataFrame, paths: pd.DataFrame | None, year: int, ahead: int = 0) -> Buyers:
    """The buyers of `ahead` years after `year`, which is the year that `markets` stands for, as if of one product."""
    figures = trend(markets, paths, year, ahead)
    people = floats(markets["population"]) * (1 + floats(markets["population_growth"])) ** ahead
    demand, quota = answered(figures["demand"], markets, people, ahead), given_or(floats(markets["quota"]), np.inf)
    levied, product = (floats(markets["tariff"]), floats(markets["duty"])), np.zeros(len(markets), dtype=np.intp)
    return Buyers(demand, quota, figures["price"], *levied, product, np.nan_to_num(floats(markets["elasticity"])))


def buyers_of(sites: Sites, sellers: int, year: int, ahead: int = 0) -> Buyers:
    """The same, with each market's product, and with its tariffs on so many of the sellers."""
    tariff, duty = levies(sites.tables.get("tariffs"), sites.sellers[:sellers], sites.markets)
    buyers = buyers_in(sites.markets, sites.tables.get("demand"), year, ahead)
    return replace(buyers, tariff=tariff, duty=duty, product=sites.web.number(sites.markets["product"]))


def trend(markets: pd.DataFrame, paths: pd.DataFrame | None, year: int, ahead: int) -> dict[str, Floats]:
    """Their `demand`, before it answers to any equation, and their `price`.

    Before the first year of its path, a market heads there in a straight line from its own figure.
    """
    own = {"demand": own_demand(markets), "price": markets["price"]}
    growth = (1 + floats(markets["growth"])) * (1 + floats(markets["population_growth"]))
    figures = {"demand": given_or(floats(own["demand"]), np.inf) * growth**ahead, "price": floats(own["price"])}
    if paths is not None:
        for name, values in figures.items():
            known = paths.dropna(subset=name).sort_values("year")
            place = pd.Index(markets["id"]).get_indexer(pd.Index(known["market"]))
            years, levels = floats(known["year"]), floats(known[name])
            for market in np.unique(place[place >= 0]):
                knots = [*zip(years[place == market], levels[place == market], strict=True)]
                if knots[0][0] > year and pd.notna(now := own[name].iloc[market]):
                    knots.insert(0, (np.float64(year), now))
                values[market] = np.interp(year + ahead, *np.transpose(knots))
    return figures


def next_demand(markets: pd.DataFrame, paths: pd.DataFrame | None, year: int, reached: Floats) -> pd.DataFrame:
    """The markets as they start the year after `year`, in which they `reached` those prices."""
    coming = trend(markets, paths, year, 1)
    people = markets["population"] * (1 + markets["population_growth"])
    by_head = markets["demand"].isna() & markets["demand_per_head"].notna() & (people > 0)
    demand = pd.Series(coming["demand"], markets.index).replace(np.inf, np.nan)
    return markets.assign(
        demand=demand.mask(by_head),
        demand_per_head=markets["demand_per_head"].mask(by_head, demand / people),
        population=people,
        price=coming["price"],
        base_price=given_or(floats(markets["base_price"]), np.where(reached > 0, reached, np.nan)),
        **{LAST_PRICE: reached, INCOME_INDEX: floats(markets[INCOME_INDEX] * (1 + markets["income_growth"]))},
    )
