"""2,000 mills × 200 markets, beside the whole programme in `scipy.optimize.linprog`, and POT's network simplex."""

from dataclasses import replace

import numpy as np
import ot
from scipy import sparse
from scipy.optimize import linprog

from benchmarks.timing import agree, timed
from spatialforest.markets import Buyers, Lanes, Mills, Solving, best_allocation, one_product, surplus

MILLS, MARKETS = 2000, 200


def main() -> None:
    """Print the figures."""
    for name, norm in (("straight hauls", 2), ("hauls on a grid of roads, so that many allocations tie", 1)):
        print(f"  {name}")
        _measure(norm)


def _measure(norm: int) -> None:
    random = np.random.default_rng(1)
    freight = np.linalg.norm(random.uniform(0, 60, (MILLS, 1, 2)) - random.uniform(0, 60, (MARKETS, 2)), norm, axis=2)
    each, none = np.arange(MILLS), np.zeros(MILLS)
    sellers, cost = Mills(random.uniform(1e4, 2e5, MILLS), none, none), random.uniform(50, 70, MILLS)
    terms = np.outer([np.inf, 200, 0, 0], np.ones(MARKETS))
    buyers = Buyers(random.uniform(1e5, 1.2e6, MARKETS), *terms, np.zeros(MARKETS, dtype=int), np.zeros(MARKETS))
    problem = one_product(sellers, cost, none + 2, (Lanes(each, each, none, none), none + np.inf), (buyers, freight))
    ours, found = timed(lambda: best_allocation(replace(problem), Solving()))

    rows = [sparse.kron(sparse.eye(MILLS), np.ones(MARKETS)), sparse.kron(np.ones(MILLS), sparse.eye(MARKETS))]
    loss = (freight + cost[:, None] - buyers.price).ravel()
    theirs, whole = timed(
        lambda: linprog(loss, sparse.vstack(rows), np.concatenate([sellers.capacity, buyers.demand])), 1
    )
    agree(surplus(problem, found), -whole.fun)
    print(f"    ours {ours:.2f} s, linprog {theirs:.1f} s, ratio {theirs / ours:.0f}")

    # Its supply and demand must be equal, so one more mill and one more market take up what is left, at no cost.
    supply, demand = np.append(sellers.capacity, buyers.demand.sum()), np.append(buyers.demand, sellers.capacity.sum())
    padded = np.pad(loss.reshape(MILLS, MARKETS), (0, 1))
    theirs, flows = timed(lambda: ot.emd(supply / supply.sum(), demand / demand.sum(), padded, numItermax=10**7))
    agree(surplus(problem, found), -(flows * padded).sum() * supply.sum())
    print(f"    POT {theirs:.2f} s: ours takes {ours / theirs:.1f} times as long")
