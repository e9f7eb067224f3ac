"""The smallest case, one log and one lumber, in the plain arrays that the tests' own formulations work with."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np

from spatialforest import markets as engine
from spatialforest.markets.auction import tender as tenders


@dataclass(frozen=True)
class Sellers:
    capacity: np.ndarray
    cost: np.ndarray
    logs_per_m3: np.ndarray
    fixed_cost: np.ndarray


@dataclass(frozen=True)
class Wood:
    forest: np.ndarray
    mill: np.ndarray
    cost: np.ndarray
    km: np.ndarray
    allowable_cut: np.ndarray


def Buyers(demand, *rest):  # noqa: N802
    return engine.Buyers(demand, *rest, np.zeros(len(demand), dtype=int), np.zeros(len(demand)))


@dataclass(frozen=True)
class Problem:
    sellers: Sellers
    buyers: engine.Buyers
    wood: Wood
    freight: np.ndarray

    def marginal_cost(self, wood_rent=0.0):
        wood, logs = self.wood, np.full(len(self.sellers.cost), np.inf)
        np.minimum.at(logs, wood.mill, wood.cost + np.where(wood.allowable_cut > 0, wood_rent, np.inf)[wood.forest])
        return self.sellers.cost + self.sellers.logs_per_m3 * logs

    def surplus(self, volume, logs):
        output = volume.sum(axis=1)
        earned = self.buyers.net(self.buyers.price) @ volume.sum(axis=0) - np.nansum(volume * self.freight)
        return earned - self.sellers.cost @ output - self.wood.cost @ logs - self.sellers.fixed_cost @ (output > 0)

    def solved(self, solver, settings):
        sellers, wood = self.sellers, self.wood
        mills = engine.Mills(sellers.capacity, sellers.fixed_cost, 0 * sellers.cost)
        lanes = engine.Lanes(wood.forest, wood.mill, wood.cost, wood.km), wood.allowable_cut
        problem = engine.one_product(mills, sellers.cost, sellers.logs_per_m3, lanes, (self.buyers, self.freight))
        found = solver(problem, settings)
        assert not [warning for warning in found.warnings if "conditions" in warning]
        return SimpleNamespace(**vars(found), logs=found.hauled)


def best_allocation(problem, settings):
    return problem.solved(engine.best_allocation, settings)


def terms_of(problem, tender):
    each = np.arange(len(problem.freight)), np.arange(len(problem.buyers.price))
    bargain = tenders.Bargain(*each, problem.sellers.capacity, problem.marginal_cost(), problem.buyers, problem.freight)
    return tenders.terms_of(bargain, tender)


def hold_auction(problem, tender):
    return problem.solved(engine.hold_auction, tender)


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
