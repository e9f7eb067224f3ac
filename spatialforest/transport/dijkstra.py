"""Dijkstra's search, by NetworkX or by SciPy."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from spatialforest.core import Floats, Ints

# From a source: each node's least cost, infinite beyond the limit, and the node before it, negative if none.
Search = Callable[[int], tuple[Floats, Ints]]

# Arcs × searches. Up to here NetworkX takes a second or two more than SciPy: see benchmarks/routers.py.
NETWORKX_UP_TO = 1_500_000


def searcher(router: str, arcs: csr_array, limit: float, searches: int) -> Search:
    """A search over `arcs`, whose stored zeros are arcs too."""
    if router == "networkx" or (router == "auto" and arcs.nnz * searches <= NETWORKX_UP_TO):
        return _by_networkx(arcs, limit)

    def search(source: int) -> tuple[Floats, Ints]:
        cost, before = dijkstra(arcs, indices=[source], limit=limit, return_predecessors=True)
        return cost[0], before[0].astype(np.intp)

    return search


def _by_networkx(arcs: csr_array, limit: float) -> Search:
    import networkx as nx

    graph = nx.from_scipy_sparse_array(arcs, create_using=nx.DiGraph)

    def search(source: int) -> tuple[Floats, Ints]:
        earlier, reached = nx.dijkstra_predecessor_and_distance(graph, source, cutoff=limit)
        cost, before = np.full(len(graph), np.inf), np.full(len(graph), -1)
        cost[list(reached)] = list(reached.values())
        before[list(earlier)] = [nodes[0] if nodes else -1 for nodes in earlier.values()]
        return cost, before

    return search
