"""Least-cost routes by road, rail and water: from lines to a network, a graph, routes and traffic.

Models ask `Routing`, which answers from the cache where it can. It may import `inputs` and `core`.
"""

from spatialforest.transport.atlas import Routing, home_areas
from spatialforest.transport.catchments import Arrivals, Inbound, Journeys, Straight, band_shapes
from spatialforest.transport.faults import check_modes, links_named
from spatialforest.transport.graph import build_graph
from spatialforest.transport.network import Network, capacity_of
from spatialforest.transport.pieces import pieces_of
from spatialforest.transport.plane import Plane, Shapes
from spatialforest.transport.rates import Cargo, Rates, speeds_on, too_weak
from spatialforest.transport.routes import Paths, Routes, routes_with_tolls
from spatialforest.transport.settings import ROAD, Transport
from spatialforest.transport.traffic import Load, Sections, has_capacities, link_of_edges, link_traffic
from spatialforest.transport.trucks import DEFAULT, Haulage, Truck

__all__ = [
    "DEFAULT",
    "ROAD",
    "Arrivals",
    "Cargo",
    "Haulage",
    "Inbound",
    "Journeys",
    "Load",
    "Network",
    "Paths",
    "Plane",
    "Rates",
    "Routes",
    "Routing",
    "Sections",
    "Shapes",
    "Straight",
    "Transport",
    "Truck",
    "band_shapes",
    "build_graph",
    "capacity_of",
    "check_modes",
    "has_capacities",
    "home_areas",
    "link_of_edges",
    "link_traffic",
    "links_named",
    "pieces_of",
    "routes_with_tolls",
    "speeds_on",
    "too_weak",
]
