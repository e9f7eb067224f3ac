"""Hauls as the crow flies, for a study that has no roads."""

from dataclasses import dataclass

import numpy as np

from spatialforest.core import Floats
from spatialforest.transport.catchments.inbound import Arrivals, Journeys
from spatialforest.transport.plane import Plane
from spatialforest.transport.rates import Rates


@dataclass(frozen=True)
class Straight:
    """It answers as `Inbound` does. Each haul is driven as on a road that has no figures of its own."""

    plane: Plane
    rates: Rates  # on a network of roads alone
    origins: Floats

    def to(self, site: Floats, limit: float, spacing_km: float | None = None) -> Arrivals:  # noqa: ARG002
        """The only point that journeys pass is the site itself."""
        km = self.plane.km(self.origins, np.broadcast_to(site, self.origins.shape)).round(9)
        journeys = Journeys(km * self.rates.per_km[0] + self.rates.handling[0], km, km / self.rates.speed[0])
        return Arrivals(journeys, site[None], Journeys(*np.zeros((3, 1))))
