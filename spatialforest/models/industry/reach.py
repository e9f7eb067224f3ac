"""Who can reach whom: freight from mills to markets, and hauls from forests to mills."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from spatialforest.arrays import Bools, Floats, Ints, floats
from spatialforest.errors import Report, StudyError
from spatialforest.inputs.layers import Tables
from spatialforest.models.industry.settings import IndustrySettings
from spatialforest.models.industry.sites import Sites, named
from spatialforest.transport.areas import home_areas, landings
from spatialforest.transport.graph import Graph, Rates, build_graph
from spatialforest.transport.network import Network
from spatialforest.transport.routes import Routes, find_routes
from spatialforest.transport.settings import ROAD
from spatialforest.wording import counted, figure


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

    network: Network | None
    lumber: Freight
    hauls: Hauls


def network_of(tables: Tables, settings: IndustrySettings) -> Network | None:
    """The study's network, if it has one."""
    return Network(tables["network"], tables.get("terminals"), settings.transport) if "network" in tables else None


def lumber_graph(network: Network, sites: Sites, settings: IndustrySettings) -> Graph:
    """Every mode, from the mills to the markets."""
    rates = Rates.in_money(network, settings.transport, settings.costs.fuel_change)
    mills, markets = (network.plane.points(layer.geometry) for layer in (sites.mills, sites.markets))
    return build_graph(network, rates, mills, markets, network.modes)


def lumber_freight(network: Network | None, tables: Tables, sites: Sites, settings: IndustrySettings) -> Freight:
    """The cheapest route's cost for each pair, or the freight table's where it lists the pair."""
    routes = None
    cost = np.full((len(sites.mills), len(sites.markets)), np.nan)
    if network is not None:
        routes = find_routes(lumber_graph(network, sites, settings), settings.transport.router, "Routing lumber")
        cost = routes.matrix()
    routed = ~np.isnan(cost)
    if "freight" in tables:
        listed = tables["freight"]
        mill = pd.Index(sites.mills["id"]).get_indexer(pd.Index(listed["mill"]))
        market = pd.Index(sites.markets["id"]).get_indexer(pd.Index(listed["market"]))
        cost[mill, market], routed[mill, market] = floats(listed["cost"]), False
    return Freight(cost, routed, routes)


def find_reach(tables: Tables, sites: Sites, settings: IndustrySettings, report: Report) -> Reach:
    """Route the study, and warn of each site that is cut off."""
    network = network_of(tables, settings)
    advice = network.advice() if network else []
    lumber = lumber_freight(network, tables, sites, settings)
    linked = ~np.isnan(lumber.cost)
    cut_off = [
        _cut_off(network, sites.mills[~linked.any(axis=1)], "mill", "no route to any market"),
        _cut_off(network, sites.markets[~linked.any(axis=0)], "market", "no route from any mill"),
    ]
    if not linked.any():
        cure = "Check each layer's CRS, and that x and y are not swapped, or raise the modes' max_snap_km."
        raise StudyError(" ".join(["No mill reaches any market.", cure if network else "", *cut_off, *advice]))
    for warning in filter(None, [*cut_off, *advice]):
        report.warn(warning)
    if network is None and "terminals" in tables:
        report.warn("The terminals are not used, since the study has no network.")
    return Reach(network, lumber, _hauls(network, sites, settings, report))


def _cut_off(network: Network | None, sites: pd.DataFrame, noun: str, fault: str) -> str:
    if sites.empty:
        return ""
    opening = f"{counted(len(sites), noun)} with {fault}"
    if network is None:
        return f"{opening}, for want of a row in the freight table: {named(sites)}."
    km = network.distance_km(network.plane.points(sites["geometry"]))
    remarks = [f"{figure(round(distance, 1))} km" if np.isfinite(distance) else "far off the map" for distance in km]
    return (
        f"{opening}, each with its distance to the network: {named(sites, remarks)}. "
        "One that is near the network stands on a piece that leads nowhere."
    )


def _hauls(network: Network | None, sites: Sites, settings: IndustrySettings, report: Report) -> Hauls:
    mills, limit = np.arange(len(sites.mills)), settings.wood.max_haul_km
    if sites.forests is None:
        return Hauls(mills, mills, np.zeros(len(mills)), np.zeros(len(mills), dtype=bool), None)
    home, home_km = home_areas(sites.mills.geometry, sites.forests.geometry)
    near = home_km <= limit
    forest, mill, km, routes = home[near], mills[near], home_km[near], None
    if settings.wood.supply == "routed" and network is not None and ROAD in network.modes:
        gates = network.plane.points(sites.mills.geometry)
        graph = build_graph(network, Rates.in_km(network), landings(network, sites.forests.geometry), gates, [ROAD])
        routes = find_routes(graph, settings.transport.router, "Routing logs", limit)
        other = ~near[routes.destination] | (routes.origin != home[routes.destination])
        forest = np.concatenate([forest, routes.origin[other]])
        mill = np.concatenate([mill, routes.destination[other]])
        km = np.concatenate([km, routes.cost[other]])
    elif settings.wood.supply == "routed":
        report.warn("The study has no roads, so each mill cuts only in its own forest unit.")

    woodless = ~np.isin(mills, mill[floats(sites.forests["allowable_cut"])[forest] > 0])
    if woodless.any():
        report.warn(
            f"{counted(int(woodless.sum()), 'mill')} with no allowable cut within wood.max_haul_km "
            f"({figure(limit)} km), and so no wood: {named(sites.mills[woodless])}."
        )
    return Hauls(forest, mill, km, np.arange(len(mill)) >= near.sum(), routes)
