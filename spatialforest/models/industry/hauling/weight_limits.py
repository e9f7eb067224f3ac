"""Which sites a weight limit cuts off, and which links do it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from spatialforest.core import Ints, Place, counted, figure, floats, least_by
from spatialforest.models.industry.hauling.carriages import Carriage
from spatialforest.models.industry.sites import Sites, about, named
from spatialforest.transport import Rates, Routing, link_of_edges, links_named, too_weak

_SHUNNED = 1e6  # km that a weak link counts for, so that a route takes one only where it must


@dataclass(frozen=True)
class CutOff:
    """Sites that a truck would reach but for weight limits."""

    layer: str
    labels: pd.Index
    warning: str


def cut_off_by_weight(carriages: Sequence[Carriage], routing: Routing, sites: Sites) -> Iterator[CutOff]:
    """For each truck, the sellers that it cannot leave and the buyers that it cannot come to."""
    found: dict[tuple[float, str], list[tuple[Ints, Ints, str]]] = {}
    if not any(each.cargo.truck and too_weak(routing.network, each.cargo.truck).any() for each in carriages):
        return
    served = np.unique(np.concatenate([each.sellers[each.routes.origin] for each in carriages]))
    for carriage in carriages:
        if (truck := carriage.cargo.truck) is not None:
            for layer, *blocked in _blocked(carriage, routing, sites, served):
                found.setdefault((truck.weight, layer), []).append((blocked[0], blocked[1], carriage.product))
    network = routing.network
    for (weight, layer), parts in found.items():
        rows, links, products = zip(*parts, strict=True)
        own, weak = (
            getattr(sites, layer).iloc[np.unique(np.concatenate(rows))],
            network.links.iloc[np.concatenate(links)],
        )
        noun = "forest unit" if layer == "forests" else layer[:-1]
        warning = (
            f"A weight limit cuts off {counted(len(own), noun)}: {named(own)}. The truck for "
            f"{Place.named(dict.fromkeys(products))} weighs {figure(weight)} t, and max_weight is as low as "
            f"{figure(floats(weak['max_weight']).min())} t on {links_named(weak)}. "
            "Raise the limit, or use a lighter truck."
        )
        yield CutOff(layer, own.index, about(layer, own, warning))


def _blocked(carriage: Carriage, routing: Routing, sites: Sites, served: Ints) -> Iterator[tuple[str, Ints, Ints]]:
    """A layer, its rows that have no route, and the weak links on their best way. `served` sellers reach someone."""
    network, routes, count, truck = routing.network, carriage.routes, len(sites.mills), carriage.cargo.truck
    if truck is None or not (weak := too_weak(network, truck)).any():
        return
    rates = replace(Rates.in_km(network), link=network.link_km + _SHUNNED * weak)
    timber = carriage.sellers[0] >= count
    sides = (
        ("forests" if timber else "mills", carriage.sellers - count * timber, routes.origin),
        ("markets" if carriage.most_km is None else "mills", carriage.buyers, routes.destination),
    )
    lacking = [np.setdiff1d(np.arange(len(rows)), reached) for _, rows, reached in sides]
    if not len(routes.cost):  # then it is the buyers that are cut off, and not every seller that trades elsewhere
        lacking[0] = np.flatnonzero(~np.isin(carriage.sellers, served))
    for side, (layer, rows, _) in enumerate(sides):
        if not len(lacking[side]):
            continue
        ends = [routes.origins, routes.destinations]
        ends[side] = ends[side][lacking[side]]
        free = routing.routes("Checking weight limits", rates, (ends[0], ends[1]), list(carriage.cargo.modes))
        site = (free.origin, free.destination)[side]
        best = least_by(site, free.cost)
        paths, link = free.paths(free.origin[best], free.destination[best]), link_of_edges(network, free.graph)
        passed = paths.edges()[:, np.flatnonzero(weak[link])].tocoo()
        if passed.nnz:
            yield layer, rows[lacking[side][site[best][passed.coords[0]]]], link[weak[link]][passed.coords[1]]
