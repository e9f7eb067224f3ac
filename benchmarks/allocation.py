"""2,000 mills × 200 markets, beside the whole programme in `scipy.optimize.linprog`, and POT's network simplex."""

import numpy as np
import ot
from scipy import sparse
from scipy.optimize import linprog

from benchmarks.timing import agree, timed
from spatialforest.markets.optimum import best_allocation
from spatialforest.markets.problem import Buyers, Problem, Sellers, Wood
from spatialforest.markets.settings import Solving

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
    sellers = Sellers(random.uniform(1e4, 2e5, MILLS), random.uniform(50, 70, MILLS), none + 2, none)
    buyers = Buyers(random.uniform(1e5, 1.2e6, MARKETS), *np.outer([np.inf, 200, 0, 0], np.ones(MARKETS)))
    problem = Problem(sellers, buyers, Wood(each, each, none, none, none + np.inf), freight)
    ours, found = timed(lambda: best_allocation(problem, Solving()))

    rows = [sparse.kron(sparse.eye(MILLS), np.ones(MARKETS)), sparse.kron(np.ones(MILLS), sparse.eye(MARKETS))]
    loss = (freight + sellers.cost[:, None] - buyers.price).ravel()
    theirs, whole = timed(
        lambda: linprog(loss, sparse.vstack(rows), np.concatenate([sellers.capacity, buyers.demand])), 1
    )
    agree(problem.surplus(found.volume, found.logs), -whole.fun)
    print(f"    ours {ours:.2f} s, linprog {theirs:.1f} s, ratio {theirs / ours:.0f}")

    # Its supply and demand must be equal, so one more mill and one more market take up what is left, at no cost.
    supply, demand = np.append(sellers.capacity, buyers.demand.sum()), np.append(buyers.demand, sellers.capacity.sum())
    padded = np.pad(loss.reshape(MILLS, MARKETS), (0, 1))
    theirs, flows = timed(lambda: ot.emd(supply / supply.sum(), demand / demand.sum(), padded, numItermax=10**7))
    agree(problem.surplus(found.volume, found.logs), -(flows * padded).sum() * supply.sum())
    print(f"    POT {theirs:.2f} s: ours takes {ours / theirs:.1f} times as long")
