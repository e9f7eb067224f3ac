"""What was observed in a study's first year, and matching the study to it (Howitt 1995)."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from scipy import sparse

from spatialforest.core import (
    Bools,
    Floats,
    Place,
    Report,
    StudyError,
    counted,
    figure,
    floats,
    ratio,
    total_by,
)
from spatialforest.markets import Allocation, Holds, Problem, best_allocation, typical
from spatialforest.models.industry.settings import IndustrySettings
from spatialforest.models.industry.shifts import shifted
from spatialforest.models.industry.sites import Sites

TOLERANCE = 1e-3
_AIM = TOLERANCE / 5
# Round by round, in typical prices: what missing an observation by all of it would cost at the margin.
_STIFFNESS = np.array([50, 50, 150, 500, 2000, 2000, 2000, 2000])
_MARGIN = 1e-4  # of a typical price, by which a mill that is to be full or idle is put past the point of a tie


@dataclass(frozen=True)
class Observations:
    """One item for each mill, stand and forest unit that has an `observed`."""

    rows: pd.DataFrame  # the `layer`, the site's `place` in it, its `id`, `name`, `product`, `unit` and `observed`
    sums: sparse.csr_array  # observations × the processes and then the offers of timber

    @classmethod
    def of(cls, sites: Sites) -> Self:
        """Of a study of format 2."""
        web, offers, units = sites.web, sites.web.offers, sites.web.products["unit"].to_numpy()
        process, offer = np.arange(len(web.processes)), len(web.processes) + np.arange(len(offers))
        mills = _rows("mills", sites.mills).assign(
            product=web.products.index[web.main_product], unit=units[web.main_product]
        )
        parts = [(mills, web.processes["at"].to_numpy(), process, np.ones(len(process)))]
        if sites.forests is not None:
            forests, wood = (
                _rows("forests", sites.forests),
                np.nan_to_num(web.figure("wood", offers["good"].to_numpy())),
            )
            parts.append((forests.assign(unit="m³"), offers["unit"].to_numpy(), offer, wood))
            first = offers.reindex(columns=["source", "unit", "good", "observed"]).groupby("source").first()
            good = first["good"].to_numpy()
            stands = forests.iloc[first["unit"]].assign(
                layer="timber",
                place=first.index,
                product=web.products.index[good],
                unit=units[good],
                observed=floats(first["observed"]),
            )
            parts.append((stands, np.searchsorted(first.index, offers["source"]), offer, np.ones(len(offer))))
        width = len(process) + len(offer)
        sums = [sparse.csr_array((amount, (row, column)), (len(rows), width)) for rows, row, column, amount in parts]
        rows = pd.concat([part[0] for part in parts], ignore_index=True)
        known = np.flatnonzero(rows["observed"].notna())
        return cls(rows.iloc[known].reset_index(drop=True), sparse.csr_array(sparse.vstack(sums, format="csr"))[known])

    def reached(self, found: Allocation) -> Floats:
        """The model's figure for each."""
        return np.asarray(self.sums @ np.append(found.runs, found.cut))

    @property
    def size(self) -> Floats:
        """What a miss is measured against. For an observed 0, that is a tenth of the mean of its kind."""
        observed = self.rows["observed"]
        usual = observed.groupby([self.rows["layer"], self.rows["unit"]]).transform("mean")
        return floats(observed.where(observed > 0, np.maximum(usual / 10, 1)))

    def miss(self, found: Allocation) -> Floats:
        """As a share of `size`."""
        return np.abs(self.reached(found) - floats(self.rows["observed"])) / self.size

    def named(self, chosen: Bools, found: Allocation) -> Place:
        """`mill s1 (observed 100, at best 80)`, the worst first."""
        rows = self.rows.assign(reached=self.reached(found), miss=self.miss(found))[chosen]
        noun = rows["layer"].map({"mills": "mill", "forests": "forest unit"}).fillna(rows["product"] + " in")
        order = rows["miss"].sort_values(ascending=False, kind="stable").index
        figures = "observed " + rows["observed"].map(figure) + ", reached " + rows["reached"].round(2).map(figure)
        return Place("", names=(noun + " " + rows["id"])[order].tolist(), remarks=figures[order].tolist())


def _rows(layer: str, sites: pd.DataFrame) -> pd.DataFrame:
    own = pd.DataFrame(sites).reindex(columns=["id", "name", "observed"]).reset_index(drop=True)
    return own.assign(layer=layer, place=own.index, name=own["name"].fillna(own["id"]))


def shifts_for(problem: Problem, sites: Sites, settings: IndustrySettings, report: Report) -> pd.DataFrame:
    """The table `shifts` under which the optimum of a first year's `problem` is what was observed.

    Observations that cannot all hold are let go, the worst first, until the rest do.
    """
    seen = Observations.of(sites)
    if seen.rows.empty:
        raise StudyError(
            "Nothing is observed, so there is nothing to match. Give observed in mills, timber or forests."
        )
    held, clashing, nearest = np.ones(len(seen.rows), dtype=bool), np.zeros(len(seen.rows), dtype=bool), None
    while True:
        shapes = _shapes(seen, held, problem, sites)
        found, shift = _holding(_with(shapes, problem, sites), seen, held, settings)
        miss = seen.miss(found) * held
        if miss.max() <= TOLERANCE / 2:
            break
        if nearest is None:
            nearest, clashing = found, miss > TOLERANCE / 2
        worst = np.argsort(-miss.round(4), kind="stable")[: (miss >= miss.max() / 2).sum()]
        held[worst[: max(len(worst) // 3, 1)]] = False  # a part at a time, since that may make room for the others
    table = _with_shifts(shapes, seen, held, shift, problem, sites)
    if nearest is not None:
        report.warn(
            "These observations cannot all hold, with the study's capacities, recipes, limits and routes: ",
            seen.named(clashing | ~held, nearest),
            f". {counted(int((~held).sum()), 'observation')} had to be left "
            "unmatched, and the table shifts marks which. Check them, and their units.",
        )
    final = best_allocation(_with(table, problem, sites), settings.allocation)
    if (off := held & (seen.miss(final) > TOLERANCE)).any():
        report.warn(
            "The matched study still misses ",
            seen.named(off, final),
            ". A fixed cost can do that, and so can a process that costs nothing.",
        )
    return table


def _with(shifts: pd.DataFrame, problem: Problem, sites: Sites) -> Problem:
    return shifted(problem, replace(sites, tables={**sites.tables, "shifts": shifts}))


def _holding(
    problem: Problem, seen: Observations, held: Bools, settings: IndustrySettings
) -> tuple[Allocation, Floats]:
    """The optimum with the `held` observations fixed, and what each adds to the cost of a unit.

    Each is held by a steep cost, which is moved by its dual until it is met: the method of multipliers. So where
    several sets of duals would do, as when mills and forests are both observed, it finds small ones.
    """
    processes, sources, shift = problem.processes, problem.sources, np.zeros(len(held))
    price, made = (
        typical(problem.buyers.price),
        np.bincount(processes.makes.indices, minlength=len(sources.seller)),
    )
    # No mill may meet its figure by making its main product only to throw it away.
    only_main = problem.at_mill & (made == np.bincount(processes.main, minlength=len(made)))
    problem = replace(problem, sources=replace(sources, disposal=np.where(only_main, 1e5 * price, sources.disposal)))
    level, size, last = floats(seen.rows["observed"])[held], seen.size[held], np.inf
    for stiffness in price * _STIFFNESS:
        holds = Holds(seen.sums[held], size, shift[held] - stiffness * level / size, stiffness)
        found = best_allocation(replace(problem, holds=holds), settings.allocation)
        shift[held], miss = found.hold_cost, seen.miss(found)[held].max(initial=0)
        if miss <= _AIM or miss > 0.99 * last:
            break
        problem, last = replace(problem, start=found), miss
    return found, shift


def _shapes(seen: Observations, held: Bools, problem: Problem, sites: Sites) -> pd.DataFrame:
    """A row for each observed mill, and each stand that is observed or in a unit that is, with no shift yet.

    A supply curve is scaled so that its own quantity is what was observed.
    """
    web, timber, rows = sites.web, problem.timber, seen.rows.assign(held=held)
    mills = rows[rows["layer"] == "mills"]
    between = mills["held"] & (mills["observed"] < problem.mills.capacity[mills["place"]] * (1 - _AIM))
    parts = [
        mills[["id", "held"]]
        .rename(columns={"id": "mill"})
        .assign(level=mills["observed"].where(between), place=mills["place"])
    ]
    if sites.forests is not None:
        count = len(web.is_timber)
        quantity = total_by(timber.source, timber.stumpage.anchor * (timber.stumpage.power > 0), count)
        stands = pd.DataFrame({"place": np.arange(count), "unit": web.sources.seller - web.mills, "quantity": quantity})
        stands = stands.assign(
            product=web.products.index[web.sources.product], wood=np.nan_to_num(web.figure("wood", web.sources.product))
        )[web.is_timber]
        own, units = (rows[rows["layer"] == layer].set_index("place") for layer in ("timber", "forests"))
        level = stands["place"].map(own["observed"][own["held"]])
        by_unit = [
            each.groupby(stands["unit"]).transform("sum")
            for each in (level * stands["wood"], stands["quantity"] * stands["wood"] * level.isna())
        ]
        rest = (stands["unit"].map(units["observed"][units["held"]]) - by_unit[0]).clip(lower=0)
        level = level.fillna(rest * (stands["quantity"] / by_unit[1]).where(stands["quantity"] > 0, 1))
        kept = stands["place"].map(own["held"]), stands["unit"].map(units["held"])
        stands = stands.assign(
            forest=sites.forests["id"].to_numpy()[stands["unit"]],
            level=level,
            scale=np.where(level > 0, ratio(floats(level), floats(stands["quantity"])), np.nan),
            held=(kept[0] != 0) & (kept[1] != 0),
        )
        parts.append(stands[kept[0].notna() | kept[1].notna()])
    columns = ["mill", "forest", "product", "shift", "scale", "level", "held", "place"]
    return pd.concat(parts, ignore_index=True).reindex(columns=columns).astype(dict.fromkeys(columns[:3], "str"))


def _with_shifts(
    shapes: pd.DataFrame, seen: Observations, held: Bools, shift: Floats, problem: Problem, sites: Sites
) -> pd.DataFrame:
    rows, count = seen.rows, len(problem.processes.mill)
    most = np.where(
        rows["layer"] == "mills", problem.mills.capacity[rows["place"].where(rows["layer"] == "mills", 0)], np.inf
    )
    push = np.select([rows["observed"] == 0, rows["observed"] >= most * (1 - _AIM)], [1, -1], 0)
    by_activity = seen.sums.T @ ((shift + push * _MARGIN * typical(problem.buyers.price)) * held)
    by_mill, by_source = np.zeros(sites.web.mills), np.zeros(len(sites.web.is_timber))
    by_mill[problem.processes.mill], by_source[problem.timber.source] = by_activity[:count], by_activity[count:]
    place, is_mill = shapes["place"].to_numpy(int), shapes["mill"].notna().to_numpy()
    moved = np.where(is_mill, by_mill[place * is_mill], by_source[place * ~is_mill])
    return shapes.assign(shift=moved, conflict=~shapes["held"].astype(bool)).drop(columns=["held", "place"])
