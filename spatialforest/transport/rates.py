"""What a load pays on each part of a network, how long it takes there, and what fuel it burns."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np

from spatialforest.core import Bools, Floats, digest, floats, given_or
from spatialforest.transport.network import Network
from spatialforest.transport.segments import Hits
from spatialforest.transport.settings import ROAD, Transport
from spatialforest.transport.trucks import DEFAULT, Haulage, Truck


@dataclass(frozen=True)
class Cargo:
    """One unit of a product, and how it may travel."""

    modes: tuple[str, ...]
    load: float = 1.0  # what it counts for in a rate by the m³
    tonnes: float = np.nan
    truck: Truck | None = None

    def by_weight(self, settings: Transport) -> bool:
        """Whether any of its freight is charged by the tonne."""
        return self.truck is not None or any(settings.modes[mode].per == "t" for mode in self.modes)

    def size(self, settings: Transport) -> float:
        """What its `Rates` are multiplied by. They leave this out, so that other products can have the same ones."""
        return self.tonnes if self.by_weight(settings) else self.load


@dataclass(frozen=True)
class Rates:
    """What is paid for a m³, or for a tonne of a cargo that goes by weight."""

    link: Floats  # for the whole of each link; infinite where the truck is too heavy
    per_km: Floats  # by mode, and last on a connector
    litres_per_km: Floats  # likewise
    handling: Floats  # by mode
    link_speed: Floats  # NaN in a study that knows no speeds
    speed: Floats  # by mode, and last on a connector
    terminal: float = 1.0  # multiplies a terminal's cost
    loading: float = 0.0  # of a truck that drives on a connector alone

    @classmethod
    def in_money(cls, network: Network, settings: Transport, fuel_change: float, cargo: Cargo | None = None) -> Self:
        """Freight rates, with fuel dearer by `fuel_change` a litre than the rates assume."""
        cargo = cargo or Cargo(tuple(network.modes))
        modes, size = [settings.modes[name] for name in network.modes], cargo.size(settings)
        used, road = np.isin(network.modes, cargo.modes), settings.modes[ROAD]
        counts = np.where(used, [cargo.tonnes if mode.per == "t" else cargo.load for mode in modes], 0) / size
        off_road = given_or(np.array(cargo.tonnes if road.per == "t" else np.nan), cargo.load) / size
        litres = np.append(counts * [mode.litres_per_km for mode in modes], off_road * road.litres_per_km)
        per_km = np.append(
            counts * [mode.cost_per_km for mode in modes], cargo.load / size * settings.access_cost_per_km
        )
        mode, factor = network.link_mode, floats(network.links["rate_factor"])
        own = given_or(floats(network.links["cost_per_km"]) * counts[mode], per_km[mode]) * factor
        link_rate, toll = np.maximum(own + litres[mode] * fuel_change, 0), floats(network.links["toll"]) * counts[mode]
        rates = cls(
            network.link_km * link_rate + toll,
            np.maximum(per_km + litres * fuel_change, 0),
            litres,
            counts * [mode.handling for mode in modes],
            *speeds_on(network),
            terminal=cargo.load / size if used.sum() > 1 and network.terminals is not None else 0.0,
        )
        if (truck := cargo.truck) is None:
            return rates

        carried = truck.payload * truck.loaded_share  # tonnes, over all the km that it drives
        driven = np.append(used & (np.array(network.modes) == ROAD), True)

        def driving(speed: Floats, factor: Floats | float) -> Floats:
            by_km = (truck.hourly / speed + truck.per_km) * factor + truck.litres_per_km * fuel_change
            return np.maximum(by_km, 0) / carried

        link = np.where(driven[mode], network.link_km * driving(rates.link_speed, factor) + toll, rates.link)
        loading = truck.hourly * truck.load_hours / truck.payload
        return replace(
            rates,
            link=np.where(too_weak(network, truck), np.inf, link),
            per_km=np.where(driven, driving(rates.speed, 1.0), rates.per_km),
            litres_per_km=np.where(driven, truck.litres_per_km / carried, litres),
            handling=rates.handling + loading * driven[:-1],
            loading=loading,
        )

    @classmethod
    def in_km(cls, network: Network) -> Self:
        """Rates under which the cheapest route is the shortest."""
        modes = len(network.modes)
        return cls(network.link_km, np.ones(modes + 1), np.zeros(modes + 1), np.zeros(modes), *speeds_on(network))

    @cached_property
    def key(self) -> str:
        """A digest of them all."""
        return digest(*(getattr(self, field.name) for field in fields(self)))

    def most_for(self, km: float, network: Network, mode: str) -> float:
        """What no route of that length in one mode can cost more than."""
        code = network.modes.index(mode)
        usable = (network.link_mode == code) & np.isfinite(self.link)
        off_links = max(self.per_km[-1], self.per_km[code])
        steepest = (self.link / np.maximum(network.link_km, 1e-9))[usable].max(initial=off_links)
        return float(km * steepest + self.handling[code] + 2 * self.loading)


def access_cost(network: Network, rates: Rates, hits: Hits) -> Floats:
    """Of each connector between a site and a line.

    A site that is near a railway or a waterway has a siding or a quay. From further off, a truck is loaded.
    """
    off_road = (np.array(network.modes) != ROAD)[network.mode.take(hits.position.astype(np.intp))]
    return np.asarray(
        hits.km * rates.per_km[-1] + rates.loading * (off_road & (hits.km > network.settings.transfer_km))
    )


def too_weak(network: Network, truck: Truck) -> Bools:
    """By link: whether it is a road that cannot bear the truck."""
    return np.asarray((floats(network.links["max_weight"]) < truck.weight) & (network.links["mode"] == ROAD))


def speeds_on(network: Network) -> tuple[Floats, Floats]:
    """The km/h on each link. And on the gaps between each mode's links, and last on a connector."""
    links, settings = network.links, network.settings
    if "speed" not in links or not isinstance(settings, Haulage):
        return np.full(len(links), np.nan), np.full(len(network.modes) + 1, np.nan)
    speeds = settings.speeds
    by_mode = np.array([speeds.get(DEFAULT if mode == ROAD else mode, speeds[DEFAULT]) for mode in network.modes])
    kind, names = links["class"].factorize()
    by_class = np.array([*(speeds.get(name, np.nan) for name in names), np.nan])
    usual = np.fmin(given_or(by_class[kind], by_mode[network.link_mode]), floats(links["max_speed"]))
    own = given_or(floats(links["speed"]), usual) * floats(links["speed_factor"])
    return own, np.append(by_mode, settings.access_speed)
