"""Who can reach whom: freight from sellers to markets, and hauls from forests and mills to mills."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spatialforest.core import Bools, Cache, Floats, Ints, floats, given_or
from spatialforest.inputs import Tables
from spatialforest.models.industry.products import LOGS, modes_in
from spatialforest.models.industry.settings import IndustrySettings
from spatialforest.models.industry.sites import Sites
from spatialforest.transport import ROAD, Network, Rates, Routes, Routing, home_areas

ROUNDWOOD = "roundwood"
_AT_HOME, _ROUTED, _LISTED = range(3)  # how a mill is linked to a seller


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
class _Links:
    """Some pairs of a seller and a mill, for one product."""

    seller: Ints
    mill: Ints
    km: Floats | float
    cost: Floats | float
    how: int
    carriage: Carriage | None = None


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
    """Of two links between the same sites the later holds: the routes come first, and the freight table last."""
    web, parts, carriages = sites.web, list[list[np.ndarray]](), list[Carriage]()
    for product in np.unique(web.inlet_product):
        source, inlet = np.flatnonzero(web.sources.product == product), np.flatnonzero(web.inlet_product == product)
        source_at, inlet_at = np.full(len(sites.sellers), -1), np.full(web.mills, -1)
        source_at[web.sources.seller[source]], inlet_at[web.inlet_mill[inlet]] = source, inlet
        trip = product, web.sources.seller[source], web.inlet_mill[inlet]
        for links in _links(routing, sites, settings, cache, trip):
            columns = np.broadcast_arrays(
                source_at[links.seller], inlet_at[links.mill], links.km, links.cost, links.how
            )
            parts.append([column[(columns[0] >= 0) & (columns[1] >= 0)] for column in columns])
            carriages += filter(None, [links.carriage])
    none = [*np.zeros((2, 0), dtype=np.intp), *np.zeros((3, 0))]
    source, inlet, km, cost, how = map(np.concatenate, zip(none, *parts, strict=True))
    kept = ~pd.Index(source * len(web.inlet_mill) + inlet).duplicated("last")
    return Hauls(source[kept], inlet[kept], km[kept], cost[kept], how[kept] == _ROUTED, how[kept] == _LISTED, carriages)


def _links(
    routing: Routing | None, sites: Sites, settings: IndustrySettings, cache: Cache, trip: tuple[int, Ints, Ints]
) -> Iterator[_Links]:
    """All the ways by which a product gets from its sellers to the mills that take it."""
    (product, sellers, mills), web = trip, sites.web
    own, makers, units = (
        floats(web.products["max_haul_km"])[product],
        sellers[sellers < web.mills],
        sellers[sellers >= web.mills],
    )
    for origins, usual in ((makers, np.inf), (units, settings.wood.max_haul_km)):
        most = float(given_or(own, usual))
        if origins is units and len(units) and not web.has_timber:
            yield from _engine_hauls(routing, sites, settings, cache, most)
        elif routing and (carriage := _carriage(routing, sites, settings, (product, origins, mills), most)):
            routes, km = carriage.routes, carriage.routes.lengths()
            near = km <= most
            ends = origins[routes.origin[near]], mills[routes.destination[near]]
            yield _Links(*ends, km[near], routes.cost[near] * carriage.load, _ROUTED, carriage)
    yield _Links(makers, makers, 0.0, 0.0, _AT_HOME)
    for known in sites.listed("mill"):
        rows = known[(known["good"] < 0) | (known["good"] == product)]
        yield _Links(rows["seller"].to_numpy(), rows["buyer"].to_numpy(), np.nan, floats(rows["cost"]), _LISTED)


def _engine_hauls(
    routing: Routing | None, sites: Sites, settings: IndustrySettings, cache: Cache, limit: float
) -> Iterator[_Links]:
    """From each mill's own unit, and from the others that it reaches by road. With no forests, each has a unit."""
    mills, first = np.arange(len(sites.mills)), len(sites.mills)
    if sites.forests is None:
        yield _Links(first + mills, mills, 0.0, np.nan, _AT_HOME)
    if sites.forests is None or not sites.forests_placed or sites.mills.geometry.isna().any():
        return
    home, home_km = home_areas(sites.mills.geometry, sites.forests.geometry, cache)
    near = home_km <= limit
    yield _Links(first + home[near], mills[near], home_km[near], np.nan, _AT_HOME)
    if settings.wood.supply == "routed" and routing is not None and ROAD in routing.network.modes:
        ends = routing.landings(sites.forests.geometry), routing.network.plane.points(sites.mills.geometry)
        routes = routing.routes("Routing logs", Rates.in_km(routing.network), ends, [ROAD], limit)
        carriage = Carriage(
            LOGS, first + np.arange(len(sites.forests)), mills, routes, 0.0
        )  # the engine counts the fuel
        other = ~near[routes.destination] | (routes.origin != home[routes.destination])
        yield _Links(
            first + routes.origin[other], routes.destination[other], routes.cost[other], np.nan, _ROUTED, carriage
        )
