"""What can be seen of a study's first year without allocating anything."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from spatialforest.core import Report, StudyError, figure
from spatialforest.models.industry.checks import totals
from spatialforest.models.industry.reach import find_reach, freight_rates, routing_of, sales_freight
from spatialforest.models.industry.results import freight_routes
from spatialforest.models.industry.settings import IndustrySettings
from spatialforest.models.industry.sites import Sites
from spatialforest.models.industry.stranded_sites import report_stranded
from spatialforest.models.inspection import with_network
from spatialforest.models.model import Case, Findings
from spatialforest.transport import ROAD, build_graph

if TYPE_CHECKING:
    import networkx as nx


def survey(case: Case[IndustrySettings], report: Report) -> None:
    """Route the study, for the warnings that this brings."""
    sites, settings = Sites.of(case.tables, case.settings.first), case.settings.first
    report_stranded(find_reach(case.tables, sites, settings, case.cache), sites, settings, report, at_start=True)


def graph(case: Case[IndustrySettings]) -> "nx.MultiDiGraph[Any]":
    """The network with the mills and markets joined to it."""
    routing, sites = (
        routing_of(case.tables, case.settings.first, case.cache),
        Sites.of(case.tables, case.settings.first),
    )
    if routing is None:
        raise StudyError("The study has no network, and so no graph. Add a network layer.")
    network, ends = routing.network, {"mill": sites.mills, "market": case.tables["markets"].dropna(subset="geometry")}
    origins, destinations = (network.plane.points(layer["geometry"]) for layer in ends.values())
    built = build_graph(network, freight_rates(network, case.settings.first), origins, destinations, network.modes)
    return built.to_networkx(*([(kind, id_) for id_ in layer["id"]] for kind, layer in ends.items()))


def routes(case: Case[IndustrySettings]) -> pd.DataFrame:
    """The route from each mill to each market that it reaches."""
    sites, settings = Sites.of(case.tables, case.settings.first), case.settings.first
    freight = sales_freight(routing_of(case.tables, settings, case.cache), sites, settings)
    return freight_routes(sites, freight)


def inspect(case: Case[IndustrySettings]) -> Findings:
    """The totals and the network of the first year."""
    sums = [(name, figure(total), "m³/year") for name, total in totals(case.tables).items()]
    if not sums:  # each kind of mill has a unit of its own
        sites = Sites.of(case.tables, case.settings.first)
        units = sites.web.products["unit"].to_numpy()[sites.web.main_product]
        by_kind = sites.mills.assign(unit=units).groupby(["kind", "unit"], as_index=False)["capacity"].sum()
        sums = [(f"capacity, {kind}", figure(total), f"{unit}/year") for kind, unit, total in by_kind.to_numpy()]
    facts = {"Totals": sums}
    placed = {name: table.dropna(subset="geometry") for name, table in case.tables.items() if name == "markets"}
    tables = {name: table for name, table in {**case.tables, **placed}.items() if len(table)}
    return with_network(facts, replace(case, tables=tables), {"mills": None, "markets": None, "forests": ROAD})
