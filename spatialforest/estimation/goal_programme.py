"""The goal programme for one country and year (Buongiorno and Zhu 2015, eq. 3 to 10)."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array

from spatialforest.core import Floats, InfeasibleError, Programme, StoppedError, figure, least_shortfall
from spatialforest.estimation.bounds import Bounds
from spatialforest.inputs import STANDARD, WASTE_PAPER

BETA = 0.9  # the weight of reported production, against that of the expected recipes
_DUST = 1e-12  # of a country's largest figure
_SIZE = 1e5  # that figure, in the programme's units


@dataclass(frozen=True)
class Reported:
    """Each is by product."""

    production: Floats
    net_exports: Floats
    price: Floats
    weight: Floats


class GoalProgramme:
    """Its columns are production, the inputs into each output, and how far each is above and below its goal."""

    def __init__(self, products: list[str], bounds: Bounds) -> None:
        self._products = products
        self.pairs = [pair for pair in bounds if set(pair) <= set(products)]
        self.input, self.output = (np.array([products.index(pair[end]) for pair in self.pairs]) for end in (0, 1))
        self._made = np.unique(self.output)
        count = len(products) + len(self.pairs)
        unit = np.eye(count, 3 * count)
        self._production, self._used = unit[: len(products)], unit[len(products) :]
        least, most = np.array([bounds[pair] for pair in self.pairs]).T
        self._costs = np.array([bounds["cost", products[made]] for made in self._made])

        goals = unit + np.eye(count, 3 * count, count) - np.eye(count, 3 * count, 2 * count)  # eq. 4 and 5
        goals[len(products) :] -= ((least + most) / 2)[:, None] * self._production[self.output]
        takes = np.arange(len(products))[:, None] == self.input
        self._goals, self._balances, self._all_used = goals, self._production - takes @ self._used, takes.any(axis=1)

        # The rest are `row · x ≥ trade · net exports`, each with the words for its breach.
        self._limits: list[tuple[Floats, Floats, str]] = []
        for number, pair in enumerate(self.pairs):  # eq. 7
            words = f"{_name(pair[0])} for each unit of {_name(pair[1])}"
            self._limit(self._used[number], np.arange(len(products)) == self.output[number], bounds[pair], words)
        for made in self._made:  # eq. 8
            if (key := ("total", products[made])) in bounds:
                words = f"all inputs for each unit of {_name(key[1])}"
                self._limit((self.output == made) @ self._used, np.arange(len(products)) == made, bounds[key], words)
        rates = np.array([bounds.get(("recovery", product), (0.0, 0.0)) for product in products]).T
        if WASTE_PAPER in products and rates.any():  # eq. 9
            for sign, rate, side in ((1, rates[0], "least"), (-1, rates[1], "most")):
                row = sign * (self._production[products.index(WASTE_PAPER)] - rate @ self._production)
                self._limits.append((row, -sign * rate, f"the {side} waste paper that can be recovered"))
        self._rows, self._trade = (np.array([limit[part] for limit in self._limits]) for part in (0, 1))

    def _limit(self, amount: Floats, of: np.ndarray, bounds: tuple[float, float], words: str) -> None:
        for sign, bound, side in ((1, bounds[0], "least"), (-1, bounds[1], "most")):
            row = sign * (amount - bound * (of @ self._production))
            self._limits.append((row, np.zeros(len(of)), f"the {side} of {bound:g} for {words}"))

    def solve(self, reported: Reported) -> tuple[Floats, Floats]:
        """Each product's production, and the amount of each pair's input that goes into its output.

        Raises:
            InfeasibleError: with the bound that cannot be kept.
        """
        unit = max(reported.production.max(), np.abs(reported.net_exports).max(), 1e-300) / _SIZE
        price, weight, net = reported.price, reported.weight, reported.net_exports / unit
        made = self._production[self._made]
        inputs = (self._made[:, None] == self.output) * price[self.input] @ self._used
        margin = price[self._made, None] * made - inputs  # eq. 10, whose bounds are for each unit
        costs = np.vstack([margin - self._costs[:, :1] * made, self._costs[:, 1:] * made - margin]) / price.mean()
        matrix = np.vstack([self._goals, self._balances, self._rows, costs])
        goals = np.append(reported.production / unit, np.zeros(len(self.pairs)))
        lower = np.concatenate([goals, net, self._trade @ net, np.zeros(len(costs))])
        upper = np.concatenate(
            [goals, np.where(self._all_used, net, np.inf), np.full(len(self._rows) + len(costs), np.inf)]
        )
        worth = np.append(BETA * weight, (1 - BETA) * np.sqrt(weight[self.input] * weight[self.output]))  # eq. 3

        programme = Programme(lower, upper, presolve=False)
        programme.add_columns(-np.concatenate([0 * worth, worth, worth]) / weight.mean(), csc_array(matrix))
        try:
            values = programme.solve().values
        except StoppedError:
            raise
        except InfeasibleError as error:
            raise InfeasibleError(self._why(matrix, lower, upper, price) or str(error)) from error
        values = np.where(values > _DUST * _SIZE, values * unit, 0)
        return self._production @ values, self._used @ values

    def _why(self, matrix: Floats, lower: Floats, upper: Floats, price: Floats) -> str:
        """Trade is taken as true, so the blame goes to a cost, or failing that to another bound."""
        equal, first = lower == upper, len(self._goals) + len(self._balances)
        words = [limit[2] for limit in self._limits]
        weight = np.concatenate([np.full(first, 1e6), np.full(len(words), 1e3), np.ones(2 * len(self._made))])
        for side, bounds in zip(("least", "most"), self._costs.T, strict=True):
            for made, bound in zip(self._made, bounds, strict=True):
                inputs = " and ".join(
                    f"{_name(self._products[k])} {figure(price[k])}" for k in self.input[self.output == made]
                )
                product = f"{_name(self._products[made])}, which sells at {figure(price[made])}"
                words.append(f"the {side} cost of {bound:g} for {product}, with {inputs}")
        free = np.zeros(matrix.shape[1]), np.full(matrix.shape[1], np.inf)
        both = csc_array(np.vstack([matrix, -matrix[equal]]))
        short = least_shortfall(both, np.append(lower, -upper[equal]), free, np.append(weight, weight[equal])).values
        short = short[first : len(lower)]
        return f"its trade cannot be squared with {words[short.argmax()]}" * bool(short.max() > _DUST * _SIZE)


def _name(code: str) -> str:
    return STANDARD[code].name
