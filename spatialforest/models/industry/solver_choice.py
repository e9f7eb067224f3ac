"""The solver that a study asks for, ready to take a problem."""

from collections.abc import Callable
from functools import partial
from typing import assert_never

import numpy as np
import pandas as pd

from spatialforest.core import floats
from spatialforest.markets import Allocation, Draws, Problem, Tender, best_allocation, hold_auction, keys_of
from spatialforest.models.industry.memory import BUYER_DOUBT, NEW_SHARE, SELLER_DOUBT, STEP_FACTOR
from spatialforest.models.industry.settings import IndustrySettings

Solver = Callable[[Problem], Allocation]


def solver_for(
    sellers: pd.DataFrame, markets: pd.DataFrame, settings: IndustrySettings, year: int, *, target: bool = False
) -> Solver:
    """How `sellers`, which are mills and forest units, trade with `markets`. A `target` is the investors' forecast."""
    match settings.allocation.solver:
        case "highs":
            return partial(best_allocation, settings=settings.allocation)
        case "auction":
            return partial(hold_auction, tender=_tender(sellers, markets, settings, year, target=target))
        case other:
            assert_never(other)


def _tender(
    sellers: pd.DataFrame, markets: pd.DataFrame, settings: IndustrySettings, year: int, *, target: bool
) -> Tender:
    rules = settings.auction.for_rows(markets)
    group = pd.factorize(sellers["group"])[0] if "group" in sellers else np.full(len(sellers), -1)
    alone = group < 0
    group[alone] = group.max() + 1 + np.arange(alone.sum())
    return Tender(
        rules=rules.for_target() if target else rules,
        draws=Draws.from_seed(settings.seed).of("target" if target else "trade"),
        years_gone=year - settings.start_year,
        market_keys=keys_of(markets["id"]),
        open_price=floats(markets["open_price"]),
        step_factor=floats(markets[STEP_FACTOR]),
        buyer_doubt=floats(markets[BUYER_DOUBT]),
        seller_doubt=floats(markets[SELLER_DOUBT]),
        mill_keys=keys_of(sellers["id"]),
        new_share=np.nan_to_num(floats(sellers[NEW_SHARE])) if NEW_SHARE in sellers else np.zeros(len(sellers)),
        group=group,
    )
