"""Who can reach whom: freight from sellers to markets, and hauls from forests and mills to mills."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from spatialforest.core import Bools, Cache, Floats, Ints, floats
from spatialforest.inputs import Tables
from spatialforest.models.industry.products import LOGS, modes_in
from spatialforest.models.industry.settings import IndustrySettings
from spatialforest.models.industry.sites import Sites
from spatialforest.transport import ROAD, Network, Rates, Routes, Routing, home_areas

ROUNDWOOD = "roundwood"


@dataclass(frozen=True)
class Carriage:
    """The routes of one product, from some sellers to some markets or mills."""

    product: str
    sellers: Ints  # all mills, or else all forest units
    buyers: Ints
    routes: Routes
    load: float  # what a unit of the product counts for in the freight rates


@dataclass(frozen=True)
class Freight:
    """Sellers × markets. The forest units' rows are left out if no market buys timber."""

    cost: Floats  # NaN where they cannot trade
    routed: Bools  # whether the cost is that of a route
    listed: Bools  # or of the freight table
    carriages: list[Carriage]


@dataclass(frozen=True)
class Hauls:
    """One item a lane."""

    source: Ints
    inlet: Ints
    km: Floats  # NaN where only the freight table knows the pair
    cost: Floats  # NaN leaves it to the cost engine's trucks
    routed: Bools
    listed: Bools
    carriages: list[Carriage]


@dataclass(frozen=True)
class Reach:
    """Everything that the model takes from the map."""

    routing: Routing | None
    sales: Freight
    hauls: Hauls
    roundwood: Freight | None  # in format 1: forest units × the markets for it


def reach_settings(settings: IndustrySettings) -> tuple[object, ...]:
    """The settings that a `Reach` depends on."""
    return settings.transport, settings.wood, settings.costs.fuel_change


def routing_of(tables: Tables, settings: IndustrySettings, cache: Cache) -> Routing | None:
    """The study's network, if it has one."""
    return Routing.of(tables, settings.transport, cache) if "network" in tables else None


def freight_rates(network: Network, settings: IndustrySettings) -> Rates:
    """What a load pays."""
    return Rates.in_money(network, settings.transport, settings.costs.fuel_change)


def find_reach(tables: Tables, sites: Sites, settings: IndustrySettings, cache: Cache) -> Reach:
    """Route the study."""
    routing = routing_of(tables, settings, cache)
    sales, roundwood = sales_freight(routing, sites, settings), None
    if routing is not None and sites.forests is not None and len(sites.log_markets):
        network, units = routing.network, len(sites.mills) + np.arange(len(sites.forests))
        ends = routing.landings(sites.forests.geometry), network.plane.points(sites.log_markets["geometry"])
        routes = routing.routes(f"Routing {ROUNDWOOD}", freight_rates(network, settings), ends, network.modes)
        cost, carriage = routes.matrix(), Carriage(ROUNDWOOD, units, np.arange(len(sites.log_markets)), routes, 1.0)
        roundwood = Freight(cost, ~np.isnan(cost), np.zeros(cost.shape, dtype=bool), [carriage])
    return Reach(routing, sales, _hauls(routing, sites, settings, cache), roundwood)


def _carriage(
    routing: Routing,
    sites: Sites,
    settings: IndustrySettings,
    trip: tuple[int, Ints, Ints],
    most_km: float | None = None,
) -> Carriage | None:
    """A `trip` is a product, its sellers, and its markets; or with `most_km`, the mills that take it."""
    (product, sellers, buyers), network, count = trip, routing.network, len(sites.mills)
    if not (len(sellers) and len(buyers)):
        return None
    own, timber = sites.web.products.iloc[product], sellers[0] >= count
    modes = (
        modes_in(own["modes"])
        if pd.notna(own["modes"])
        else [ROAD]
        if timber and most_km is not None
        else network.modes
    )
    if not (modes := [mode for mode in network.modes if mode in modes]) or (timber and not sites.forests_placed):
        return None
    if timber and sites.forests is not None:
        origins = routing.landings(sites.forests.geometry)[sellers - count]
    else:
        origins = network.plane.points(sites.mills.geometry)[sellers]
    ends = origins, network.plane.points((sites.markets if most_km is None else sites.mills)["geometry"].iloc[buyers])
    rates, limit = freight_rates(network, settings), np.inf
    if most_km is not None and most_km < np.inf and len(modes) == 1:  # no route that is short enough can cost more
        mode = network.modes.index(modes[0])
        steepest = (rates.link / np.maximum(network.link_km, 1e-9))[network.link_mode == mode].max(
            initial=rates.per_km[-1]
        )
        limit = float(most_km * steepest + rates.handling[mode])
    stage = (
        f"Routing {own.name}"
        + " to mills" * (most_km is not None)
        + " from mills" * (own.name in sites.timber and not timber)
    )
    return Carriage(str(own.name), sellers, buyers, routing.routes(stage, rates, ends, modes, limit), own["load"])


def sales_freight(routing: Routing | None, sites: Sites, settings: IndustrySettings) -> Freight:
    """The cheapest route's cost for each pair, or the freight table's where it lists the pair."""
    web, markets = sites.web, sites.markets
    bought, anywhere, sources = web.number(markets["product"]), markets["anywhere"].to_numpy(bool), web.sources
    rows = len(sites.sellers) if np.isin(sources.product[web.is_timber], bought).any() else web.mills
    cost, carriages = np.full((rows, len(markets)), np.nan), []
    sells, routed, listed = np.zeros((3, *cost.shape), dtype=bool)
    for product in np.unique(bought):
        sellers = sources.seller[(sources.product == product) & (sources.seller < rows)]
        sells[np.ix_(sellers, bought == product)] = True
        for own in (sellers[sellers < web.mills], sellers[sellers >= web.mills]):
            trip = product, own, np.flatnonzero((bought == product) & ~anywhere)
            if routing is not None and (carriage := _carriage(routing, sites, settings, trip)):
                cost[np.ix_(*trip[1:])] = carriage.routes.matrix() * carriage.load
                carriages.append(carriage)
    routed = ~np.isnan(cost)
    cost[sells & anywhere] = 0
    for known in sites.listed("market"):
        seller, market, product = (known[name].to_numpy() for name in ("seller", "buyer", "good"))
        here = np.flatnonzero((seller < rows) & ((product < 0) | (product == bought[market])))
        here = here[sells[seller[here], market[here]]]
        pair = seller[here], market[here]
        cost[pair], routed[pair], listed[pair] = floats(known["cost"])[here], False, True
    return Freight(cost, routed, listed, carriages)


def _hauls(routing: Routing | None, sites: Sites, settings: IndustrySettings, cache: Cache) -> Hauls:
    """Of two entries for one lane the later holds: the routes come first, and the freight table last."""
    web, parts, carriages = sites.web, list[tuple[Ints, Ints, Floats, Floats | float, int]](), list[Carriage]()
    for product in np.unique(web.inlet_product):
        source, inlet = np.flatnonzero(web.sources.product == product), np.flatnonzero(web.inlet_product == product)
        source_at, inlet_at = np.full(len(sites.sellers), -1), np.full(web.mills, -1)
        source_at[web.sources.seller[source]], inlet_at[web.inlet_mill[inlet]] = source, inlet
        own, takers = web.products.iloc[product], web.inlet_mill[inlet]
        for sellers in np.split(web.sources.seller[source], [(~web.is_timber[source]).sum()]):
            timber = bool(len(sellers)) and sellers[0] >= web.mills
            most = (
                own["max_haul_km"] if pd.notna(own["max_haul_km"]) else settings.wood.max_haul_km if timber else np.inf
            )
            if timber and not web.has_timber:
                forest, mill, km, routed = _engine_hauls(routing, sites, settings, cache, most, carriages)
                parts += [
                    (source_at[web.mills + forest[each]], inlet_at[mill[each]], km[each], np.nan, how)
                    for how, each in enumerate([~routed, routed])
                ]
            elif routing and (carriage := _carriage(routing, sites, settings, (product, sellers, takers), most)):
                routes, km = carriage.routes, carriage.routes.lengths()
                ends = source_at[sellers[routes.origin[km <= most]]], inlet[routes.destination[km <= most]]
                parts.append((*ends, km[km <= most], routes.cost[km <= most] * carriage.load, 1))
                carriages.append(carriage)
        parts.append((source_at[takers], inlet, np.zeros(len(inlet)), 0.0, 0))  # what a mill makes for itself
        for known in sites.listed("mill"):
            rows = known[(known["good"] < 0) | (known["good"] == product)]
            parts.append(
                (
                    source_at[rows["seller"]],
                    inlet_at[rows["buyer"]],
                    np.full(len(rows), np.nan),
                    floats(rows["cost"]),
                    2,
                )
            )
    none = (*np.zeros((2, 0), dtype=np.intp), np.zeros(0), 0.0, 0)
    source, inlet, km, cost, how = map(
        np.concatenate, zip(*(np.broadcast_arrays(*part) for part in [none, *parts]), strict=True)
    )
    kept = (
        (source >= 0)
        & (inlet >= 0)
        & ~pd.Index(source * len(web.inlet_mill) + inlet + (inlet < 0) * -(2**50)).duplicated("last")
    )
    return Hauls(source[kept], inlet[kept], km[kept], cost[kept], how[kept] == 1, how[kept] == 2, carriages)


def _engine_hauls(
    routing: Routing | None,
    sites: Sites,
    settings: IndustrySettings,
    cache: Cache,
    limit: float,
    carriages: list[Carriage],
) -> tuple[Ints, Ints, Floats, Bools]:
    """Each mill's own unit, and then the others that it reaches by road: unit, mill, km, and whether it is routed."""
    mills = np.arange(len(sites.mills))
    if sites.forests is None:
        return mills, mills, np.zeros(len(mills)), np.zeros(len(mills), dtype=bool)
    if not sites.forests_placed or sites.mills.geometry.isna().any():
        return mills[:0], mills[:0], np.zeros(0), np.zeros(0, dtype=bool)
    home, home_km = home_areas(sites.mills.geometry, sites.forests.geometry, cache)
    near = home_km <= limit
    forest, mill, km = home[near], mills[near], home_km[near]
    if settings.wood.supply == "routed" and routing is not None and ROAD in routing.network.modes:
        ends = routing.landings(sites.forests.geometry), routing.network.plane.points(sites.mills.geometry)
        routes = routing.routes("Routing logs", Rates.in_km(routing.network), ends, [ROAD], limit)
        carriages.append(Carriage(LOGS, len(mills) + np.arange(len(sites.forests)), mills, routes, 0.0))
        other = ~near[routes.destination] | (routes.origin != home[routes.destination])
        forest = np.concatenate([forest, routes.origin[other]])
        mill = np.concatenate([mill, routes.destination[other]])
        km = np.concatenate([km, routes.cost[other]])
    return forest, mill, km, np.arange(len(mill)) >= near.sum()
