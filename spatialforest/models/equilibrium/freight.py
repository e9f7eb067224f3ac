"""Freight from the network, for the trade routes that have no cost of their own."""

from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd

from spatialforest.core import Cache, Floats
from spatialforest.inputs import Tables
from spatialforest.models.equilibrium.settings import EquilibriumSettings
from spatialforest.models.model import Case
from spatialforest.transport import Network, Rates, Routing, build_graph

if TYPE_CHECKING:
    import networkx as nx


def _on_the_network(network: Network, tables: Tables, settings: EquilibriumSettings) -> tuple[Rates, pd.Index, Floats]:
    """Its rates, and the ids and points of the regions that have a place."""
    placed = gpd.GeoDataFrame(tables["regions"]).dropna(subset="geometry").sort_values("id")
    points = network.plane.points(placed.geometry.representative_point())
    return Rates.in_money(network, settings.transport, 0.0), pd.Index(placed["id"]), points


def routed(tables: Tables, settings: EquilibriumSettings, cache: Cache) -> gpd.GeoDataFrame:
    """The cheapest route between each two regions that the network joins."""
    routing = Routing.of(tables, settings.transport, cache)
    network = routing.network
    rates, ids, points = _on_the_network(network, tables, settings)
    found = routing.routes("Routing trade", rates, (points, points), network.modes)
    abroad = found.origin != found.destination
    origin, destination = found.origin[abroad], found.destination[abroad]
    paths = found.paths(origin, destination)
    columns = {"origin": ids[origin], "destination": ids[destination], "product": "any", "cost": found.cost[abroad]}
    columns |= {"km": paths.total(found.graph.km), "modes": np.array(paths.modes(), dtype=object)}
    return gpd.GeoDataFrame(columns, geometry=paths.shapes(), crs=network.plane.crs)


def with_freight(trade: pd.DataFrame, found: pd.DataFrame) -> pd.DataFrame:
    """With its route's cost in each row that has none."""
    ends = ["origin", "destination"]
    cost = trade[ends].merge(found[[*ends, "cost"]], how="left")["cost"].set_axis(trade.index)
    return trade.assign(cost=trade["cost"].fillna(cost))


def routes(case: Case[EquilibriumSettings]) -> pd.DataFrame:
    """Those of the first year."""
    table: pd.DataFrame = routed(case.tables, case.settings.first, case.cache)
    return table


def graph(case: Case[EquilibriumSettings]) -> "nx.MultiDiGraph[Any]":
    """The network, with each region joined to it as `("origin", id)` and as `("destination", id)`."""
    network = Routing.of(case.tables, case.settings.first.transport, case.cache).network
    rates, ids, points = _on_the_network(network, case.tables, case.settings.first)
    built = build_graph(network, rates, points, points, network.modes)
    return built.to_networkx(*([(end, id_) for id_ in ids] for end in ("origin", "destination")))
