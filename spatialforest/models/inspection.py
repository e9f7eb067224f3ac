"""What `check` shows of a network: its pieces, and how far the sites are from it."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from spatialforest.core import LONLAT, counted, figure
from spatialforest.models.model import Case, Fact, Findings
from spatialforest.transport import Routing, pieces_of

_LISTED = 15  # sites of each layer


def with_network(facts: Mapping[str, list[Fact]], case: Case[Any], layers: Mapping[str, str | None]) -> Findings:
    """A model's own `facts`, and those of its network if it has one. `layers` has each one's only mode, if any."""
    if "network" not in case.tables:
        return Findings(facts)
    routing = Routing.of(case.tables, case.settings.first.transport, case.cache)
    pieces = pieces_of(routing.network)
    facts = {**facts, "Network, as drawn": [_of_mode(str(mode), own) for mode, own in pieces.groupby("mode")]}
    sites = [
        _distances(routing, name, case.tables[name], mode)
        for name, mode in {**layers, "terminals": None}.items()
        if name in case.tables
    ]
    facts |= {f"Distance to the network: {table['layer'].iloc[0]}": _farthest(table) for table in sites}
    return Findings(facts, {"sites": pd.concat(sites, ignore_index=True), "pieces": pieces})


def _of_mode(mode: str, pieces: pd.DataFrame) -> Fact:
    km = pieces["km"]
    longest = f", of which the longest has {figure(km.max())} km" * (len(pieces) > 1)
    return mode, figure(km.sum()), f"km in {counted(len(pieces), 'piece')}{longest}"


def _distances(routing: Routing, layer: str, sites: gpd.GeoDataFrame, mode: str | None) -> gpd.GeoDataFrame:
    network, inside = routing.network, sites.geometry.representative_point()
    points = routing.landings(sites.geometry) if layer == "forests" else network.plane.points(inside)
    km = routing.distance_km(points, [mode] if mode and mode in network.modes else network.modes)
    shapes = gpd.GeoSeries(shapely.points(points), sites.index, network.plane.crs).to_crs(LONLAT)
    columns = {"layer": layer, "id": sites["id"], "name": sites["name"], "km": km}
    return gpd.GeoDataFrame(columns, geometry=shapes.where(np.isfinite(points).all(axis=1), inside.to_crs(LONLAT)))


def _farthest(sites: pd.DataFrame) -> list[Fact]:
    sites = sites.sort_values("km", ascending=False, kind="stable")
    first, rest = sites.iloc[:_LISTED], sites.iloc[_LISTED:]
    facts = [(name, _km(km), "km") for name, km in zip(first["name"].fillna(first["id"]), first["km"], strict=True)]
    return facts + [(f"the other {len(rest):,}", _km(rest["km"].max()), "km or less")] * bool(len(rest))


def _km(km: float) -> str:
    return f"{km:,.1f}" if np.isfinite(km) else "countless"
