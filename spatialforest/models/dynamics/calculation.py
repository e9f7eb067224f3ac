"""The model from end to end."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd

from spatialforest.core import Floats, InfeasibleError, Report, StudyError, figure, ratio
from spatialforest.inputs import Change, Tables
from spatialforest.models.dynamics.moment import Flows, advance, cleared
from spatialforest.models.dynamics.sector import Factors, Sector
from spatialforest.models.dynamics.sector_inputs import BOTH, SUMMED, rows_of, rules_of
from spatialforest.models.dynamics.settings import DynamicsSettings
from spatialforest.models.dynamics.start import given_of, started
from spatialforest.models.model import Case, Findings

Study = Case[DynamicsSettings]
_OF_THE_START = {"name", "demand", "imports", "wood_imports"}
_FAR_TOO_HARD = 2  # a timber balance
_RUNAWAY = 1000  # times a figure's size at the start


def run(case: Study, report: Report) -> dict[str, pd.DataFrame]:
    """The result tables of a study."""
    tables, years, steps = case.tables, case.settings.years, case.settings.first.steps
    rows = rows_of(tables)
    sectors, flows = started(rows, case.settings.first, report)
    limits = [_watched(*each) for each in zip(sectors, flows, strict=True)]
    settings = [case.settings.at(year) for year in (*years, years[-1] + 1)]
    factors = np.array([[_factors(row["id"], each) for row in rows] for each in settings])
    record = []
    for number, year in enumerate(years):
        if due := [change for change in case.changes if change.year == year]:
            tables = _edited(tables, due, sectors)
            rows = rows_of(tables)
        for sector, row in zip(sectors, rows, strict=True):
            sector.rules = rules_of(row, settings[number])
        for now in np.linspace(factors[number], factors[number + 1], steps, endpoint=False).tolist():
            sectors[0].factors, sectors[1].factors = map(Factors._make, now)
            for sector, own, start in zip(sectors, cleared(sectors), limits, strict=True):
                record.append([*vars(own).values(), sector.mills.capacity, sector.mills.efficiency, sector.stock])
                advance(sector, own, 1 / steps)
                _check_sound(sector, own, start, year)
    by_step = np.array(record).reshape(len(years), steps, 2, -1)
    names = [*vars(flows[0]), "capacity", "efficiency"]
    figures = dict(zip(names, by_step.mean(axis=1).transpose(2, 0, 1), strict=False)) | {"stock": by_step[:, 0, :, -1]}
    _warn_of_the_run(sectors, factors, figures["timber_balance"], years, report)
    return _tables(case.tables["sectors"], np.array(years), figures)


def _factors(id_: str, settings: DynamicsSettings) -> list[float]:
    own, both = (settings.drivers.get(name) for name in (id_, BOTH))
    return [getattr(own, name, 1) * getattr(both, name, 1) for name in Factors._fields]


def _watched(sector: Sector, own: Flows) -> dict[str, float]:
    return {
        "cost of logging": own.logging_cost,
        "price of wood": own.wood_price,
        "cost": own.cost,
        "price": own.price,
        "capacity": sector.mills.capacity,
        "capacity to log": sector.equipment.capacity,
        "stock": sector.stock,
    }


def _check_sound(sector: Sector, own: Flows, start: dict[str, float], year: int) -> None:
    faults = [
        f"{name} has passed {_RUNAWAY:,} times its level at the start"
        for name, level in _watched(sector, own).items()
        if not level < _RUNAWAY * start[name]
    ]
    for name, capital in (("mills", sector.mills), ("logging", sector.equipment)):
        if not capital.efficiency > 1e-6:
            faults.append(f"efficiency of {name} has fallen to nothing")
    if faults:
        cause = "It is far short of wood" if own.timber_balance > 10 else "The feedback is too strong"
        raise InfeasibleError(
            f"In year {year} the model blows up: for {sector.given.name}, the {faults[0]}. "
            f"{cause}: look at the years before, and at the changes that you have made."
        )


def _warn_of_the_run(sectors: list[Sector], factors: Floats, balance: Floats, years: range, report: Report) -> None:
    """`factors` are by year, sector and driver, and the timber `balance` by year and sector."""
    for sector, moved, own in zip(sectors, map(Factors._make, np.abs(factors - 1).max(axis=0)), balance.T, strict=True):
        name, rules = sector.given.name, sector.rules.demand
        if moved.income and np.tanh(rules.income_slope * (sector.given.income - rules.income_middle)) > 0.98:
            report.warn(
                f"Income hardly moves the demand of {name}, which is at the top of its curve. "
                "The default curve is in dollars of the 1970s: set demand.income_slope and demand.income_middle."
            )
        if moved.substitute_price and not rules.substitution:
            report.warn(f"The price of substitutes does nothing in {name}, since demand.substitution is 0.")
        if (own > _FAR_TOO_HARD).any():
            report.warn(
                f"From {years[int((own > _FAR_TOO_HARD).argmax())]}, the orders for wood in {name} are at times over "
                "twice its allowable cut. The equations are not made for that, and what follows may swing wildly."
            )


def _edited(tables: Tables, changes: Sequence[Change], sectors: list[Sector]) -> Tables:
    """An edit sets or scales a stock as it then is. One of forests or mills scales it as it scales their sum."""
    before = rows_of(tables)
    for change in changes:
        if change.layer == "sectors" and (barred := _OF_THE_START & {*change.values, *change.factors}):
            raise StudyError(
                f"An edit from year {change.year} changes a sector's {min(barred)}, which only describes the start. "
                "Leave out from_year, or change its population or its settings of trade."
            )
        tables = change.applied(tables)
    for sector, was, row, label in zip(sectors, before, rows_of(tables), tables["sectors"].index, strict=True):
        own = [change for change in changes if change.layer == "sectors" and label in change.rows]
        held = {"capacity": sector.mills.capacity, "area": sector.given.area, "stock": sector.stock}
        now = {
            name: row[name] * (1 if any(name in each.values for each in own) else held[name] / was[name])
            for name in SUMMED
        }
        sector.mills.capacity, sector.stock = now["capacity"], now["stock"]
        given = given_of(row, sector.given)
        land = now["area"] / held["area"]  # the authorities know of a change in it at once, with no survey
        sector.given = given._replace(target_stock=given.target_stock * (land if np.isnan(row["target_stock"]) else 1))
        for name in ("stock", "increment"):
            sector.memory.series[name] = [land * each for each in sector.memory.series[name]]
    return tables


def _tables(sectors: pd.DataFrame, years: np.ndarray, figures: dict[str, Floats]) -> dict[str, pd.DataFrame]:
    """`figures` are by year and sector."""
    figures["share"] = ratio(figures["output"], figures["output"].sum(axis=1, keepdims=True), 0.5)
    own = {name: sectors[name].array.take(np.tile([0, 1], len(years))) for name in ("id", "name", "geometry")}
    layer = gpd.GeoDataFrame({"year": years.repeat(2), **own, **{name: each.ravel() for name, each in figures.items()}})
    return {
        "sectors": layer,
        "summary": pd.DataFrame({"year": years} | {name: each[:, 0] for name, each in figures.items()}),
    }


def survey(case: Study, report: Report) -> None:
    """Strike the balance, for the warnings that this brings."""
    try:
        started(rows_of(case.tables), case.settings.first, report)
    except InfeasibleError as error:
        report.problem(str(error))


def inspect(case: Study) -> Findings:
    """Each sector's start. In balance, capacity equals output, and the harvest equals net growth."""
    try:
        sectors, flows = started(rows_of(case.tables), case.settings.first, Report())
    except InfeasibleError:
        return Findings()
    return Findings(
        {
            f"At the start: {sector.given.name}": [
                ("demand", figure(own.demand), "t/year"),
                ("capacity", figure(sector.mills.capacity), "t/year"),
                ("output", figure(own.output), "t/year"),
                ("harvest", figure(own.harvest), "m³/year"),
                ("net growth", figure(own.increment - own.mortality), "m³/year"),
                ("price", figure(own.price), "a ton"),
                ("investment_share", figure(sector.given.investment_share), ""),
                ("equipment_cost", figure(sector.given.equipment_cost), "for a m³ a year"),
            ]
            for sector, own in zip(sectors, flows, strict=True)
        }
    )
