"""What can be seen of a study without allocating anything."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from spatialforest.errors import Report, StudyError
from spatialforest.inputs.layers import Tables
from spatialforest.models.industry.reach import find_reach, lumber_freight, lumber_graph, network_of
from spatialforest.models.industry.settings import IndustrySettings
from spatialforest.models.industry.shipping import freight_routes
from spatialforest.models.industry.sites import Sites

if TYPE_CHECKING:
    import networkx as nx


def survey(tables: Tables, settings: IndustrySettings, report: Report) -> None:
    """Route the study, for the warnings that this brings."""
    find_reach(tables, Sites.of(tables), settings, report)


def graph(tables: Tables, settings: IndustrySettings) -> "nx.MultiDiGraph[Any]":
    """The network with the mills and markets joined to it."""
    network, sites = network_of(tables, settings), Sites.of(tables)
    if network is None:
        raise StudyError("The study has no network, and so no graph. Add a network layer.")
    mills, markets = [("mill", id_) for id_ in sites.mills["id"]], [("market", id_) for id_ in sites.markets["id"]]
    return lumber_graph(network, sites, settings).to_networkx(mills, markets)


def routes(tables: Tables, settings: IndustrySettings) -> pd.DataFrame:
    """The route from each mill to each market that it reaches."""
    sites = Sites.of(tables)
    freight = lumber_freight(network_of(tables, settings), tables, sites, settings)
    table: pd.DataFrame = freight_routes(sites.mills, sites.markets, freight)
    return table
