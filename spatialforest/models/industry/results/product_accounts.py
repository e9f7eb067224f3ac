"""A year's rows of the result tables `purchases`, `production`, `products` and `streams`."""

import numpy as np
import pandas as pd

from spatialforest.core import Floats, given_or, ratio, total_by
from spatialforest.models.industry.trade import Year

_SOLD, _DISPOSED, _LOST = "Sold", "Disposed of", "Residues and losses"


def purchase_rows(year: Year) -> pd.DataFrame:
    """One row for each input of each mill."""
    trade, web, lanes = year.trade, year.sites.web, year.trade.problem.lanes
    hauled, km = trade.sales.hauled, year.production.haul_km

    def total(values: Floats) -> Floats:
        return total_by(lanes.inlet, values, len(web.inlet_mill))

    delivered = np.where(year.production.markup > 0, lanes.cost + trade.paid[lanes.source], np.nan)
    table = {
        "year": year.year,
        "product": web.products.index[web.inlet_product],
        "volume": total(hauled),
        "price": trade.sales.inlet_price,
        "cost": ratio(total(np.where(hauled > 0, delivered, 0) * hauled), total(hauled)),
        "haul_km": ratio(total(np.nan_to_num(km) * hauled), total(hauled * ~np.isnan(km))),
    }
    return pd.DataFrame(table).set_axis(year.sites.mills.index[web.inlet_mill])


def _given(year: Year) -> Floats:
    """By source: what is made or cut there."""
    problem, sales = year.trade.problem, year.trade.sales
    return np.asarray(
        problem.processes.makes @ sales.runs + total_by(problem.timber.source, sales.cut, len(sales.disposed))
    )


def production_rows(year: Year) -> pd.DataFrame:
    """One row for each output of each mill."""
    web, sales = year.sites.web, year.trade.sales
    table = {
        "year": year.year,
        "product": web.products.index[web.sources.product],
        "volume": _given(year),
        "price": sales.source_price,
        "disposed": sales.disposed,
    }
    return pd.DataFrame(table)[~web.is_timber].set_axis(year.sites.mills.index[web.sources.seller[~web.is_timber]])


def product_rows(year: Year, in_use: pd.DataFrame) -> pd.DataFrame:
    """One row a product. `in_use` is the year's carbon in them."""
    web, stands = year.sites.web, year.stands
    timber = stands[["inventory", "growth"]].groupby(web.sources.product).sum(min_count=1)
    cut, count = year.trade.sales.cut, len(web.products)
    offers, product = year.trade.problem.timber, web.offers["good"].to_numpy()
    paid = total_by(product, (year.trade.paid[offers.source] - offers.felling) * cut, count)
    figures = {"stumpage": ratio(paid, total_by(product, cut, count)), "half_life": in_use["half_life"].array}
    return _balances(year).join(timber).assign(**figures, carbon=in_use["co2"].array)


def _balances(year: Year) -> pd.DataFrame:
    web, problem, sales = year.sites.web, year.trade.problem, year.trade.sales
    product, count, made = web.sources.product, len(web.products), _given(year)
    table = {
        "year": year.year,
        "product": web.products.index,
        "name": web.products["name"].array,
        "made": total_by(product, made, count),
        "used": total_by(product[problem.lanes.source], sales.hauled, count),
        "sold": total_by(problem.buyers.product, sales.volume.sum(axis=0), count),
        "disposed": total_by(product, sales.disposed, count),
        "price": ratio(
            total_by(product, made * np.nan_to_num(sales.source_price), count), total_by(product, made, count)
        ),
    }
    return pd.DataFrame(table)


def stream_rows(year: Year) -> pd.DataFrame:
    """The m³ of solid wood from each product to each kind of mill, and on to its products and their ends.

    A product whose `wood` is not given holds all the wood that its process does not give out in other products.
    """
    web, processes, runs = year.sites.web, year.trade.problem.processes, year.trade.sales.runs
    (inlet, taker), (source, maker) = (each.tocoo().coords for each in (processes.takes, processes.makes))
    taken, made = processes.takes.tocoo().data * runs[taker], processes.makes.tocoo().data * runs[maker]
    inputs, outputs, count = web.inlet_product[inlet], web.sources.product[source], len(web.products)
    known = web.figure("wood", np.arange(count))
    wood, rest = np.nan_to_num(known), np.isnan(known[outputs]) & (source == processes.main[maker])
    for _ in range(count):  # each pass goes one mill further down the chain
        left = total_by(taker, taken * wood[inputs], len(runs)) - total_by(
            maker, made * wood[outputs] * ~rest, len(runs)
        )
        given = np.where(rest, np.maximum(left, 0)[maker], made * wood[outputs])
        wood = given_or(known, ratio(total_by(outputs, given, count), total_by(outputs, made, count), 0.0))
    lost = total_by(taker, taken * wood[inputs], len(runs)) - total_by(maker, given, len(runs))
    names, totals = web.products["name"].to_numpy(), _balances(year)
    titles = web.processes["kind"].str.replace("_", " ").str.capitalize()
    kinds = titles.mask(titles.str.lower().isin([name.lower() for name in names]), titles + " mill").to_numpy()
    streams = [
        (names[inputs], kinds[taker], taken * wood[inputs]),
        (kinds[maker], names[outputs], given),
        (kinds, _LOST, np.where(lost > 1e-9 * runs, lost, 0)),
        (names, _SOLD, totals["sold"].to_numpy() * wood),
        (names, _DISPOSED, totals["disposed"].to_numpy() * wood),
    ]
    rows = pd.concat(pd.DataFrame(dict(zip(("source", "target", "volume"), each, strict=True))) for each in streams)
    rows = rows[rows["volume"] > 0]
    return rows.groupby(["source", "target"], sort=False).sum().reset_index().assign(year=year.year)
