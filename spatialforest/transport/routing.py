"""All that a model asks of the map, answered from the cache wherever the same has been asked before."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import geopandas as gpd
import numpy as np
import shapely

from spatialforest.arrays import Floats, Ints
from spatialforest.cache import Cache, digest
from spatialforest.errors import StudyError
from spatialforest.inputs.layers import Tables
from spatialforest.transport import areas
from spatialforest.transport.graph import Rates, build_graph
from spatialforest.transport.network import Network
from spatialforest.transport.routes import Routes, find_routes
from spatialforest.transport.settings import Transport


@dataclass(frozen=True)
class _Found:
    places: Floats
    index: Ints


@dataclass(frozen=True)
class _Said:
    warnings: list[str]


def home_areas(sites: gpd.GeoSeries, units: gpd.GeoSeries, cache: Cache) -> tuple[Ints, Floats]:
    """The area that each site stands in or is nearest to, and the km to it."""
    key = digest("homes", *_content(sites), *_content(units))
    found = cache.get(_Found, key, lambda: _Found(*areas.home_areas(sites, units)[::-1]))
    return found.index, found.places


@dataclass(frozen=True)
class Routing:
    """A network, and the cache for what is found on it."""

    network: Network
    cache: Cache

    @classmethod
    def of(cls, tables: Tables, settings: Transport, cache: Cache) -> Self:
        """On a study's network and terminals."""
        if "network" not in tables:
            raise StudyError("The study has no network, and so no routes. Add a network layer.")
        return cls(Network(tables["network"], tables.get("terminals"), settings), cache)

    def routes(
        self, stage: str, rates: Rates, sites: tuple[Floats, Floats], modes: list[str], limit: float = np.inf
    ) -> Routes:
        """The cheapest routes from the first of `sites` to the second. A search among more sites serves for fewer."""
        router = self.network.settings.router
        family = digest(stage, self.network.key, *vars(rates).values(), modes, limit, router)
        last: Routes | None = self.cache.recall(family)
        if last is not None and (known := last.among(*sites)) is not None:
            return known

        def search() -> Routes:
            return find_routes(build_graph(self.network, rates, *sites, modes), router, stage, limit)

        return self.cache.remember(family, self.cache.get(Routes, digest(family, *sites), search))

    def landings(self, units: gpd.GeoSeries) -> Floats:
        """Where each area's wood sets out."""
        return self._places(
            digest("landings", self.network.key, *_content(units)), lambda: areas.landings(self.network, units)
        )

    def distance_km(self, points: Floats, modes: list[str]) -> Floats:
        """How far each point is from the nearest line of any of `modes`."""
        return self._places(
            digest("distance", self.network.key, points, modes), lambda: self.network.distance_km(points, modes)
        )

    def advice(self) -> list[str]:
        """Warnings about the network itself."""
        return self.cache.get(_Said, digest("advice", self.network.key), lambda: _Said(self.network.advice())).warnings

    def _places(self, key: str, find: Callable[[], Floats]) -> Floats:
        return self.cache.get(_Found, key, lambda: _Found(find(), np.empty(0, dtype=np.intp))).places


def _content(shapes: gpd.GeoSeries) -> tuple[object, ...]:
    return shapes.crs.to_wkt(), np.frombuffer(b"".join(filter(None, shapely.to_wkb(shapes.array))), dtype=np.uint8)
