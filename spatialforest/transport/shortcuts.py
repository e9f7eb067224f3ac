"""A graph made smaller for searching: nodes with few arcs are taken out, and shortcuts stand for the ways through.

It is the first stage of a contraction hierarchy, done for many nodes at a time.
"""

from dataclasses import dataclass

import numpy as np

from spatialforest.core import Bools, Floats, Ints, least_by, spans
from spatialforest.transport.graph import Graph

_MOST_WAYS = 16  # through a node that is taken out: those of a crossroads
_WORTHWHILE = 0.04  # the share of nodes that a round must take out
_GOLDEN = (5**0.5 - 1) / 2  # its multiples spread evenly, so that neighbours rank far apart


@dataclass(frozen=True)
class Shortcuts:
    """They are numbered on from the graph's own arcs, and each is two arcs or shortcuts in a row."""

    halves: Ints  # one row a shortcut
    length: Ints  # in arcs, of each arc and shortcut
    cost: Floats  # likewise, without the bias

    def unpacked(self, steps: Ints) -> tuple[Ints, Ints]:
        """The arcs of `steps` in order, and the step that each came from."""
        own, length = len(self.length) - len(self.halves), self.length[steps]
        owner = np.repeat(np.arange(len(steps)), length)
        arcs, place = np.empty_like(owner), np.cumsum(length) - length
        while len(steps):
            whole = steps < own
            arcs[place[whole]] = steps[whole]
            place, (first, second) = place[~whole], self.halves[steps[~whole] - own].T
            steps, place = np.append(first, second), np.append(place, place + self.length[first])
        return arcs, owner


@dataclass(frozen=True)
class Core:
    """What is left to search: at most one step from any node to another, in the order of `tail` and then `head`."""

    node: Ints  # the graph's number for each node
    tail: Ints
    head: Ints
    cost: Floats
    step: Ints  # an arc or a shortcut

    def between(self, tail: Ints, head: Ints) -> Ints:
        """The steps that join these nodes."""
        return self.step[np.searchsorted(self.tail * len(self.node) + self.head, tail * len(self.node) + head)]


def contract(graph: Graph) -> tuple[Core, Shortcuts]:
    """A small graph with the same least costs between the sites, and what its steps stand for."""
    tail, head, cost = graph.nodes.ravel(), graph.nodes[:, ::-1].ravel(), (graph.cost + graph.bias[:, None]).ravel()
    step = np.flatnonzero(np.isfinite(cost) & (tail != head))
    step = step[least_by(tail[step] * len(graph.node_xy) + head[step], cost[step])]
    core = Core(np.arange(len(graph.node_xy)), tail[step], head[step], cost[step], step)
    is_site = np.zeros(len(core.node), dtype=bool)
    is_site[graph.origins] = is_site[graph.destinations] = True

    halves, length = [np.empty((0, 2), dtype=np.intp)], np.ones(len(tail), dtype=np.intp)
    paid = graph.cost.ravel()
    while (out := _dispensable(core, is_site[core.node])).sum() > _WORTHWHILE * len(out):
        core, new = _without(core, out, len(length))
        halves.append(new)
        length, paid = (np.append(each, each[new[:, 0]] + each[new[:, 1]]) for each in (length, paid))
    return core, Shortcuts(np.concatenate(halves), length, paid)


def _dispensable(core: Core, is_site: Bools) -> Bools:
    """Nodes with few ways through them, of which no two are neighbours."""
    ways = np.bincount(core.tail, minlength=len(is_site)) * np.bincount(core.head, minlength=len(is_site))
    out, rank = ~is_site & (ways <= _MOST_WAYS), ways + np.arange(len(ways)) * _GOLDEN % 1
    clash = np.flatnonzero(out[core.tail] & out[core.head])
    tail, head = core.tail[clash], core.head[clash]
    out[np.where(rank[tail] > rank[head], tail, head)] = False
    return np.asarray(out)


def _without(core: Core, out: Bools, numbered: int) -> tuple[Core, Ints]:
    """The core without the nodes `out`, and the halves of its new shortcuts, whose numbers start at `numbered`."""
    leaving, into = np.bincount(core.tail, minlength=len(out)), out[core.head]
    first, stays = np.flatnonzero(into), np.flatnonzero(~into & ~out[core.tail])
    second, nth = spans((np.cumsum(leaving) - leaving)[core.head[first]], leaving[core.head[first]])
    onward = core.tail[first[nth]] != core.head[second]
    first, second = first[nth[onward]], second[onward]

    number = np.cumsum(~out) - 1
    tail, head = number[core.tail[np.append(stays, first)]], number[core.head[np.append(stays, second)]]
    cost = np.append(core.cost[stays], core.cost[first] + core.cost[second])
    best = least_by(tail * len(out) + head, cost)
    is_new = best >= len(stays)
    new = best[is_new] - len(stays)
    step = np.empty_like(best)
    step[~is_new], step[is_new] = core.step[stays[best[~is_new]]], numbered + np.arange(len(new))
    halves = np.column_stack([core.step[first[new]], core.step[second[new]]])
    return Core(core.node[~out], tail[best], head[best], cost[best], step), halves
