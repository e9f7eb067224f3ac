"""Who can reach whom: freight from mills to markets, and hauls from forests to mills."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from spatialforest.core import Bools, Cache, Floats, Ints, floats
from spatialforest.inputs import Tables
from spatialforest.models.industry.settings import IndustrySettings
from spatialforest.models.industry.sites import Sites
from spatialforest.transport import ROAD, Network, Rates, Routes, Routing, home_areas


@dataclass(frozen=True)
class Freight:
    """Sellers × markets."""

    cost: Floats  # NaN where they cannot trade
    routed: Bools  # whether the cost is that of a route, and not of the freight table
    routes: Routes | None


@dataclass(frozen=True)
class Hauls:
    """One item for each forest unit that a mill may cut in. With no forests, each mill has a unit of its own."""

    forest: Ints
    mill: Ints
    km: Floats
    routed: Bools  # false for a mill's own unit
    routes: Routes | None


@dataclass(frozen=True)
class Reach:
    """Everything that the model takes from the map."""

    routing: Routing | None
    lumber: Freight
    hauls: Hauls
    roundwood: Freight | None


def reach_settings(settings: IndustrySettings) -> tuple[object, ...]:
    """The settings that a `Reach` depends on."""
    return settings.transport, settings.wood, settings.costs.fuel_change


def routing_of(tables: Tables, settings: IndustrySettings, cache: Cache) -> Routing | None:
    """The study's network, if it has one."""
    return Routing.of(tables, settings.transport, cache) if "network" in tables else None


def freight_rates(network: Network, settings: IndustrySettings) -> Rates:
    """What lumber and roundwood pay."""
    return Rates.in_money(network, settings.transport, settings.costs.fuel_change)


def _freight(
    routing: Routing, product: str, origins: Floats, markets: pd.DataFrame, settings: IndustrySettings
) -> Freight:
    network = routing.network
    sites = origins, network.plane.points(markets["geometry"])
    routes = routing.routes(f"Routing {product}", freight_rates(network, settings), sites, network.modes)
    cost = routes.matrix()
    return Freight(cost, ~np.isnan(cost), routes)


def lumber_freight(routing: Routing | None, tables: Tables, sites: Sites, settings: IndustrySettings) -> Freight:
    """The cheapest route's cost for each pair, or the freight table's where it lists the pair."""
    shape = len(sites.mills), len(sites.markets)
    freight = Freight(np.full(shape, np.nan), np.zeros(shape, dtype=bool), None)
    if routing is not None:
        freight = _freight(
            routing, "lumber", routing.network.plane.points(sites.mills.geometry), sites.markets, settings
        )
    if "freight" in tables:
        listed = tables["freight"]
        mill = pd.Index(sites.mills["id"]).get_indexer(pd.Index(listed["mill"]))
        market = pd.Index(sites.markets["id"]).get_indexer(pd.Index(listed["market"]))
        here = (mill >= 0) & (market >= 0)
        pair = mill[here], market[here]
        freight.cost[pair], freight.routed[pair] = floats(listed["cost"])[here], False
    return freight


def find_reach(tables: Tables, sites: Sites, settings: IndustrySettings, cache: Cache) -> Reach:
    """Route the study."""
    routing = routing_of(tables, settings, cache)
    lumber = lumber_freight(routing, tables, sites, settings)
    roundwood = None
    if routing is not None and sites.forests is not None and len(sites.log_markets):
        roundwood = _freight(
            routing, "roundwood", routing.landings(sites.forests.geometry), sites.log_markets, settings
        )
    return Reach(routing, lumber, _hauls(routing, sites, settings, cache), roundwood)


def _hauls(routing: Routing | None, sites: Sites, settings: IndustrySettings, cache: Cache) -> Hauls:
    mills, limit = np.arange(len(sites.mills)), settings.wood.max_haul_km
    if sites.forests is None:
        return Hauls(mills, mills, np.zeros(len(mills)), np.zeros(len(mills), dtype=bool), None)
    home, home_km = home_areas(sites.mills.geometry, sites.forests.geometry, cache)
    near = home_km <= limit
    forest, mill, km, routes = home[near], mills[near], home_km[near], None
    if settings.wood.supply == "routed" and routing is not None and ROAD in routing.network.modes:
        ends = routing.landings(sites.forests.geometry), routing.network.plane.points(sites.mills.geometry)
        routes = routing.routes("Routing logs", Rates.in_km(routing.network), ends, [ROAD], limit)
        other = ~near[routes.destination] | (routes.origin != home[routes.destination])
        forest = np.concatenate([forest, routes.origin[other]])
        mill = np.concatenate([mill, routes.destination[other]])
        km = np.concatenate([km, routes.cost[other]])
    return Hauls(forest, mill, km, np.arange(len(mill)) >= near.sum(), routes)
