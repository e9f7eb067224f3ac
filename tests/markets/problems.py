import numpy as np

from spatialforest.markets.problem import Buyers, Problem, Sellers, Wood


def random_problem(seed, mills, markets, *, fixed_costs=False):
    """A problem with gaps, zeros, ties, and every kind of limit."""
    random = np.random.default_rng(seed)
    scale = 10.0 ** random.integers(0, 5)

    def some(count, high, share, otherwise=0.0):
        return np.where(random.random(count) < share, random.uniform(0, high, count), otherwise)

    units = mills // 2 + 1
    forest, mill = np.nonzero((random.random((units, mills)) < 0.5) | np.eye(units, mills, dtype=bool))
    return Problem(
        Sellers(
            some(mills, 100, 0.9) * scale,
            random.uniform(20, 40, mills),
            random.choice([1.0, 2.0], mills),
            some(mills, 2000, 0.7 * fixed_costs) * scale,
        ),
        Buyers(
            np.where(random.random(markets) < 0.9, some(markets, 150, 0.9, np.inf) * scale, 0),
            some(markets, 100, 0.3, np.inf) * scale,
            random.uniform(60, 140, markets),
            some(markets, 0.3, 0.3),
            some(markets, 8, 0.3),
        ),
        Wood(
            forest,
            mill,
            random.integers(0, 20, len(mill)) * 1.0,
            random.uniform(0, 99, len(mill)),
            some(units, 300, 0.9) * scale,
        ),
        some((mills, markets), 40, 0.8, np.nan),
    )
