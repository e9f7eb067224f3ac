"""What can be seen of a study's first year without allocating anything."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from spatialforest.core import Report, StudyError, figure, suggestion
from spatialforest.models.industry.cells import in_cells
from spatialforest.models.industry.checks import totals
from spatialforest.models.industry.hauling import (
    cargo_of,
    find_reach,
    freight_rates,
    report_stranded,
    routing_of,
    sales_freight,
)
from spatialforest.models.industry.results import freight_routes
from spatialforest.models.industry.settings import IndustrySettings
from spatialforest.models.industry.sites import Sites
from spatialforest.models.inspection import with_network
from spatialforest.models.model import Case, Findings
from spatialforest.transport import ROAD, build_graph

if TYPE_CHECKING:
    import networkx as nx


def survey(case: Case[IndustrySettings], report: Report) -> None:
    """Route the study, for the warnings that this brings."""
    case = in_cells(case, report)
    sites, settings = Sites.of(case.tables, case.settings.first), case.settings.first
    report_stranded(find_reach(case.tables, sites, settings, case.cache), sites, settings, report, at_start=True)


def graph(case: Case[IndustrySettings], product: str | None = None) -> "nx.MultiDiGraph[Any]":
    """The network with the sites joined to it, at the costs of a product: by default that of the first market."""
    settings = case.settings.first
    routing, sites = routing_of(case.tables, settings, case.cache), Sites.of(case.tables, settings)
    if routing is None:
        raise StudyError("The study has no network, and so no graph. Add a network layer.")
    network, products, markets = (
        routing.network,
        sites.web.products.index,
        case.tables["markets"].dropna(subset="geometry"),
    )
    starts = {"mill": (sites.mills, network.plane.points(sites.mills.geometry))}
    stops = {"market": (markets, network.plane.points(markets["geometry"]))}
    if product is not None:
        stops["to_mill"] = starts["mill"]
        if sites.forests is not None and sites.forests_placed:
            starts["forest"] = sites.forests, routing.landings(sites.forests.geometry)
    carried = product or next(iter([*sites.markets.dropna(subset="geometry").sort_index()["product"], *products]))
    if carried not in products:
        raise StudyError(f'The study has no product "{carried}". {suggestion(carried, products)}')
    cargo = cargo_of(
        carried,
        sites,
        network,
        settings,
        [ROAD] if product in sites.timber and ROAD in network.modes else network.modes,
    )
    if not cargo.modes:
        raise StudyError(f"The network has none of the modes that carry {carried}. Correct them in the table products.")
    origins, destinations = (np.concatenate([xy for _, xy in ends.values()]) for ends in (starts, stops))
    built = build_graph(network, freight_rates(network, settings, cargo), origins, destinations, cargo.modes)
    names = ([(kind, id_) for kind, (rows, _) in ends.items() for id_ in rows["id"]] for ends in (starts, stops))
    return built.to_networkx(*names, size=cargo.size(settings.transport))


def routes(case: Case[IndustrySettings]) -> pd.DataFrame:
    """The route from each mill to each market that it reaches."""
    sites, settings = Sites.of(case.tables, case.settings.first), case.settings.first
    freight = sales_freight(routing_of(case.tables, settings, case.cache), sites, settings)
    return freight_routes(sites, freight)


def inspect(case: Case[IndustrySettings]) -> Findings:
    """The totals and the network of the first year."""
    sums = [(name, figure(total), "m³/year") for name, total in totals(case.tables).items()]
    if not sums and len(case.tables["mills"]):  # each kind of mill has a unit of its own
        sites = Sites.of(case.tables, case.settings.first)
        units = sites.web.products["unit"].to_numpy()[sites.web.main_product]
        by_kind = sites.mills.assign(unit=units).groupby(["kind", "unit"], as_index=False)["capacity"].sum()
        sums = [(f"capacity, {kind}", figure(total), f"{unit}/year") for kind, unit, total in by_kind.to_numpy()]
    facts = {"Totals": sums} if sums else {}
    placed = {name: table.dropna(subset="geometry") for name, table in case.tables.items() if name == "markets"}
    tables = {name: table for name, table in {**case.tables, **placed}.items() if len(table)}
    return with_network(facts, replace(case, tables=tables), {"mills": None, "markets": None, "forests": ROAD})
