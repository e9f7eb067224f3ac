"""The result tables of the forest."""

import numpy as np
import pandas as pd

from spatialforest.core import Floats, ratio, summed
from spatialforest.models.plan.assembly import Plan
from spatialforest.models.plan.estate import ASSORTMENTS, Estate
from spatialforest.models.plan.forest import retained
from spatialforest.models.plan.solution import Solved


def forest_tables(plan: Plan, solved: Solved) -> dict[str, pd.DataFrame]:
    """`forests` and `ages`."""
    periods, estate, own = plan.sector.periods, plan.sector.estate, plan.forest
    length, units, unit = periods.length, len(periods.rows["forests"]), estate.forest[estate.site]
    kept, felled, planted = (solved.values[columns] for columns in (own.kept, own.felled, own.planted))
    area = kept + np.pad(felled, [(0, 1), (0, 0), (0, 0)]) + _set_aside(estate, kept, length * planted)
    land = np.broadcast_to(summed(estate.forest, estate.land, units), (periods.count, units))
    thinning = solved.values[own.thinned].sum(axis=2)
    harvest = thinning + summed(unit, (felled * estate.felling.sum(axis=0)).sum(axis=2), units) / length
    stock, grown = (summed(unit, (area[:-1] * each).sum(axis=2), units) for each in (estate.stock, 1))
    least_ages = length * np.arange(area.shape[2])
    grows = np.zeros(own.roadside.shape[1:], dtype=bool)  # by unit and kind of wood
    for name in ASSORTMENTS:
        grows[unit, plan.sector.works.products.get_indexer(pd.Index(estate.crops[name]))] = True
    forests = periods.table(
        {name: periods.rows["forests"][name].to_numpy() for name in ("id", "name")},
        area=land,
        harvest=harvest,
        thinning=thinning,
        cut=ratio(harvest, land),
        felled=summed(unit, felled.sum(axis=2), units) / length,
        planted=summed(unit, planted, units),
        stock=stock,
        density=ratio(stock, land),
        mean_age=ratio(summed(unit, area[:-1] @ (least_ages + length / 2), units), grown),
        bare=np.where(land - grown > 1e-9 * land, land - grown, 0),
        set_aside=summed(estate.forest, estate.land * (1 - estate.available), units),
        land_value=ratio(summed(estate.forest, length * solved.price(own.land[:-1]) * estate.land, units), land),
        wood_value=np.fmax.reduce(np.where(grows, solved.price(own.roadside), np.nan), axis=2),
    )
    crops = estate.crops[["forest", "soil", "species"]].replace("", None)
    keys = crops.loc[crops.index.repeat(len(least_ages))].assign(age=np.tile(least_ages, len(crops)))
    ages = periods.table(keys, end=True, area=area, felled=felled / length, value=length * solved.price(own.growth))
    return {"forests": forests, "ages": ages[ages["area"] > 0]}


def _set_aside(estate: Estate, kept: Floats, planted: Floats) -> Floats:
    """By period, crop and age class. Nothing is cut there, and what is lost grows again of itself."""
    aside = [estate.area * (1 - estate.available[0, estate.site, None])]
    for period, share in enumerate(1 - retained(estate)[:, estate.site]):
        aged = summed(estate.next_class, (aside[-1] + share[:, None] * kept[period]) * estate.survival, kept.shape[2])
        aged[:, 0] += (aside[-1] * (1 - estate.survival)).sum(axis=1) + share * planted[period]
        aside.append(aged)
    return np.array(aside)
