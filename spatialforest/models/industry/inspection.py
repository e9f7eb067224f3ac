"""What `check` shows of a study: its totals, the pieces of its network, and how far its sites are from that."""

import geopandas as gpd
import numpy as np
import pandas as pd

from spatialforest.inputs.geometry import LONLAT
from spatialforest.models.industry.checks import totals
from spatialforest.models.industry.reach import routing_of
from spatialforest.models.industry.settings import IndustrySettings
from spatialforest.models.model import Case, Fact, Findings
from spatialforest.transport.pieces import pieces_of
from spatialforest.transport.routing import Routing
from spatialforest.transport.settings import ROAD
from spatialforest.wording import counted, figure

_LISTED = 15  # sites of each layer


def inspect(case: Case[IndustrySettings]) -> Findings:
    """Of its first year."""
    facts = {"Totals": [(name, figure(total), "m³/year") for name, total in totals(case.tables).items()]}
    routing = routing_of(case.tables, case.settings.first, case.cache)
    if routing is None:
        return Findings(facts)
    pieces = pieces_of(routing.network)
    facts["Network"] = [_of_mode(str(mode), own) for mode, own in pieces.groupby("mode")]
    sites = [
        _distances(routing, name, case.tables[name])
        for name in ("mills", "markets", "forests", "terminals")
        if name in case.tables
    ]
    for table in sites:
        facts[f"Distance to the network: {table['layer'].iloc[0]}"] = _farthest(table)
    return Findings(facts, {"sites": pd.concat(sites, ignore_index=True), "pieces": pieces})


def _of_mode(mode: str, pieces: pd.DataFrame) -> Fact:
    km = pieces["km"]
    longest = f", of which the longest has {figure(km.max())} km" * (len(pieces) > 1)
    return mode, figure(km.sum()), f"km in {counted(len(pieces), 'piece')}{longest}"


def _distances(routing: Routing, layer: str, sites: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    network = routing.network
    if layer == "forests":
        points, modes = routing.landings(sites.geometry), [ROAD] if ROAD in network.modes else network.modes
    else:
        points, modes = network.plane.points(sites.geometry), network.modes
    columns = {"layer": layer, "id": sites["id"], "name": sites["name"], "km": routing.distance_km(points, modes)}
    return gpd.GeoDataFrame(columns, geometry=sites.geometry.representative_point().to_crs(LONLAT))


def _farthest(sites: pd.DataFrame) -> list[Fact]:
    sites = sites.sort_values("km", ascending=False, kind="stable")
    first, rest = sites.iloc[:_LISTED], sites.iloc[_LISTED:]
    facts = [(name, _km(km), "km") for name, km in zip(first["name"].fillna(first["id"]), first["km"], strict=True)]
    return facts + [(f"the other {len(rest):,}", _km(rest["km"].max()), "km or less")] * bool(len(rest))


def _km(km: float) -> str:
    return f"{km:,.1f}" if np.isfinite(km) else "countless"
