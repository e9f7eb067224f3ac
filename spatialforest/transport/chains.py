"""A graph made smaller for searching: each run of arcs through nodes that offer no choice becomes one chain."""

from dataclasses import dataclass

import numpy as np

from spatialforest.arrays import Floats, Ints, least_by, starts
from spatialforest.transport.graph import Graph


@dataclass(frozen=True)
class Chains:
    """At most one chain from any node to another, in the order of `tail` and then `head`."""

    node: Ints  # each of the graph's nodes that remains, by its new number
    tail: Ints
    head: Ints
    cost: Floats
    first: Ints  # where each chain starts in `arcs`
    count: Ints
    arcs: Ints

    def between(self, tail: Ints, head: Ints) -> Ints:
        """The chains that join these nodes."""
        return np.searchsorted(self.tail * len(self.node) + self.head, tail * len(self.node) + head)


def merge_chains(graph: Graph) -> Chains:
    """Merge the arcs of `graph`, and drop those that no cheapest route could use."""
    tail, head = graph.nodes.ravel(), graph.nodes[:, ::-1].ravel()
    arc = np.arange(len(tail))
    kept = np.bincount(tail, minlength=len(graph.node_xy)) != 2
    kept[graph.origins] = kept[graph.destinations] = True
    # Two arcs leave a node inside a chain. One is the way back, so the way on is their sum less that one.
    leaving = np.bincount(tail, weights=arc, minlength=len(kept)).astype(np.intp)
    last = np.where(kept[head], arc, leaving[head] - (arc ^ 1))
    to_go = (~kept[head]).astype(np.intp)
    for _ in range(len(arc).bit_length()):  # each pass doubles the reach; a bare ring never ends, and is dropped
        if kept[head[last]].all():
            break
        to_go, last = to_go + to_go[last], last[last]

    arcs = arc[kept[head[last]]]
    arcs = arcs[np.argsort(last[arcs] * len(arc) - to_go[arcs])]
    first = np.flatnonzero(starts(last[arcs]))
    count = np.diff(first, append=len(arcs))
    cost = np.add.reduceat(graph.cost.ravel()[arcs], first)
    number = np.cumsum(kept) - 1
    start, end = number[tail[arcs[first]]], number[head[last[arcs[first]]]]
    best = least_by(start * len(kept) + end, cost)
    best = best[np.isfinite(cost[best]) & (start[best] != end[best])]
    return Chains(np.flatnonzero(kept), start[best], end[best], cost[best], first[best], count[best], arcs)
