"""The cost engine, applied to a study's mills at given capacities."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from spatialforest.core import Floats, Ints, floats
from spatialforest.costs import Logs, Sawing, Stands, catchment_km, log_costs, sawing_costs
from spatialforest.markets import Sellers, Wood
from spatialforest.models.industry.reach import Hauls
from spatialforest.models.industry.settings import IndustrySettings
from spatialforest.models.industry.sites import Sites


@dataclass(frozen=True)
class Production:
    """What a solver needs to know of the mills, and the engine's figures behind it."""

    sellers: Sellers
    wood: Wood
    sawing: Sawing  # one item a mill
    given_cost: Floats  # likewise; NaN where the engine's holds
    logs: Logs  # one item a haul
    haul_km: Floats
    catchment_km: Floats


def production(sites: Sites, hauls: Hauls, capacity: Floats, settings: IndustrySettings) -> Production:
    """Costs at `capacity`. A mill with none is costed at 1 m³ a year, since the engine divides by size."""
    mills, costs, size = sites.mills, settings.costs, np.where(capacity > 0, capacity, 1)
    sawmilling = settings.sawmilling.for_rows(mills)
    usual = np.where(mills["integrated"], sawmilling.integrated_logs_per_m3, sawmilling.logs_per_m3)
    logs_per_m3 = (
        np.where(mills["logs_per_m3"].isna(), usual, mills["logs_per_m3"]) if "logs_per_m3" in mills else usual
    )
    sawing = sawing_costs(size, sawmilling, costs)

    forests = _unlimited_forests(mills, settings) if sites.forests is None else sites.forests
    harvesting = settings.harvesting.for_rows(mills, hauls.mill).for_rows(forests, hauls.forest)
    stands = stands_of(forests, hauls.forest)
    needed = (size * logs_per_m3)[hauls.mill]
    catchment = catchment_km(needed, stands.stock, harvesting)
    haul_km = np.maximum(hauls.km, catchment)
    logs = log_costs(needed, stands, haul_km, harvesting, costs)

    given = floats(mills["cost"])
    by_engine = np.isnan(given)
    sellers = Sellers(
        capacity, np.where(by_engine, sawing.cost * costs.markup, given), logs_per_m3, floats(mills["fixed_cost"])
    )
    wood_cost = logs.cost * costs.markup * by_engine[hauls.mill]
    wood = Wood(hauls.forest, hauls.mill, wood_cost, hauls.km, floats(forests["allowable_cut"]))
    return Production(sellers, wood, sawing, given, logs, haul_km, catchment)


def stands_of(forests: pd.DataFrame, chosen: Ints) -> Stands:
    """What the engine needs to know of some forest units."""
    return Stands(*(floats(forests[name])[chosen] for name in ("stock", "stumpage", "harvest_cost")))


def _unlimited_forests(mills: pd.DataFrame, settings: IndustrySettings) -> pd.DataFrame:
    stock = mills["stock"].fillna(settings.wood.stock)
    return pd.DataFrame({"stock": stock, "allowable_cut": np.inf, "stumpage": 0.0, "harvest_cost": np.nan})
