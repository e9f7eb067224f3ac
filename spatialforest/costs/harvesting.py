"""The cost of logs, from stump to mill gate (Obersteiner 1998, eq. 3.1 to 3.9)."""

from dataclasses import dataclass

import numpy as np

from spatialforest.core import Floats
from spatialforest.costs.settings import Costs, Harvesting

CMIN_PER_HOUR = 6000
HA_PER_KM2 = 100


@dataclass(frozen=True)
class Fleet:
    """Machines of one kind, and what they take in a year. Each figure is for one m³ of logs a year."""

    machines: Floats
    workers: Floats
    litres: Floats
    labour: Floats
    materials: Floats
    capital: Floats

    @property
    def cost(self) -> Floats:
        """Before tax and overhead."""
        return self.labour + self.materials + self.capital


@dataclass(frozen=True)
class Logs:
    """What a m³ of logs takes. The three costs include the logging firm's tax and overhead."""

    stumpage: Floats
    harvest: Floats  # felling, forwarding and forest roads
    haul: Floats
    workers: Floats
    litres: Floats

    @property
    def cost(self) -> Floats:
        """At the mill gate."""
        return self.stumpage + self.harvest + self.haul


@dataclass(frozen=True)
class Stands:
    """The forest that is cut."""

    stock: Floats
    stumpage: Floats
    harvest_cost: Floats  # at roadside; NaN leaves it to the engine


def stem_m3(stock: Floats, harvesting: Harvesting) -> Floats:
    """The mean harvested stem, under bark (eq. 3.4)."""
    over_bark = np.maximum(harvesting.stem_intercept + harvesting.stem_slope * np.log(stock), harvesting.min_stem)
    return harvesting.under_bark * over_bark - harvesting.bark_loss * np.sqrt(over_bark)


def harvester_m3_per_hour(stock: Floats, harvesting: Harvesting) -> Floats:
    """A harvester's output: trees an hour, times their volume (eq. 3.3)."""
    stem = stem_m3(stock, harvesting)
    per_tree = harvesting.setup + harvesting.time_per_m3 * stem + harvesting.problem_time * harvesting.problem_trees
    return CMIN_PER_HOUR * (1 - harvesting.downtime) / per_tree * stem * harvesting.species


def catchment_km(wood: Floats, stock: Floats, harvesting: Harvesting) -> Floats:
    """Radius of the circle that feeds a mill `wood` m³ a year for its whole stay (eq. 3.7)."""
    cut_per_km2 = stock * harvesting.harvested_share * HA_PER_KM2
    return np.sqrt(wood * harvesting.logging_years * harvesting.landscape / cut_per_km2 / np.pi)


def fleets(stock: Floats, haul_km: Floats, harvesting: Harvesting, costs: Costs) -> tuple[Fleet, Fleet, Fleet]:
    """Harvesters, forwarders and trucks (eq. 3.2, 3.3, 3.5, 3.6, 3.8 and 3.9)."""
    h = harvesting

    def fleet(hours: Floats, hourly: float, litres: float, price: float) -> Fleet:
        machines = hours / (h.days * h.hours * h.shifts)
        return Fleet(
            machines=machines,
            workers=machines * h.shifts,
            litres=hours * litres,
            labour=machines * h.shifts * costs.worker,
            materials=hours * np.maximum(hourly * costs.price_index + litres * costs.fuel_change, 0),
            capital=machines * price * costs.price_index * h.repair / h.life,
        )

    felling = h.operator_factor / harvester_m3_per_hour(stock, h)
    terrain = h.drain_time * h.drain + h.relief_time * h.relief + h.road_time * h.road
    return (
        fleet(felling, h.harvester_hourly, h.harvester_litres, h.harvester_price),
        fleet(felling * h.forwarders, h.forwarder_hourly, h.forwarder_litres, h.forwarder_price),
        fleet(h.loading + h.haul_time * haul_km + terrain, h.truck_hourly, h.truck_litres, h.truck_price),
    )


def log_costs(wood: Floats, stands: Stands, haul_km: Floats, harvesting: Harvesting, costs: Costs) -> Logs:
    """A m³ of logs, for an operation that cuts `wood` m³ a year and hauls it `haul_km` (eq. 3.1)."""
    harvesters, forwarders, trucks = fleets(stands.stock, haul_km, harvesting, costs)
    felling = (harvesters.cost + forwarders.cost) * costs.markup
    roads = harvesting.road_cost * costs.price_index * wood ** (harvesting.road_power - 1) * costs.markup
    return Logs(
        stumpage=stands.stumpage,
        harvest=np.where(np.isnan(stands.harvest_cost), felling, stands.harvest_cost) + roads,
        haul=trucks.cost * costs.markup,
        workers=harvesters.workers + forwarders.workers + trucks.workers,
        litres=harvesters.litres + forwarders.litres + trucks.litres,
    )
