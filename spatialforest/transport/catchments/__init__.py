"""The hauls from every forest unit to a site that is not known in advance, and the bands of equal haul around it."""

from spatialforest.transport.catchments.bands import band_shapes
from spatialforest.transport.catchments.inbound import Arrivals, Inbound, Journeys
from spatialforest.transport.catchments.straight import Straight

__all__ = ["Arrivals", "Inbound", "Journeys", "Straight", "band_shapes"]
