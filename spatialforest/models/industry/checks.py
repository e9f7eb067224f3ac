"""Checks that span layers and settings, and take no time."""

import numpy as np
import pandas as pd

from spatialforest.arrays import floats
from spatialforest.costs.harvesting import stem_m3
from spatialforest.costs.sawmilling import sawing_costs
from spatialforest.errors import Report
from spatialforest.inputs.layers import Tables
from spatialforest.models.industry.settings import IndustrySettings
from spatialforest.models.industry.sites import about, named
from spatialforest.transport.settings import MODES
from spatialforest.wording import listing, suggestion


def check(tables: Tables, settings: IndustrySettings, report: Report) -> None:
    """Report what no one layer shows."""
    if "network" in tables:
        unknown = sorted(set(tables["network"]["mode"].unique()) - set(settings.transport.modes))
        if unknown:
            message = (
                f"network: no rates for the mode {listing(unknown)}. "
                f"The modes are {listing(settings.transport.modes)}. "
                f'Give the whole file one of these with mode = "road", or add [transport.modes.{unknown[0]}].'
            )
            report.problem(about("network", tables["network"][tables["network"]["mode"].isin(unknown)], message))
        used = set(tables["network"]["mode"].unique())
        for mode in sorted(set(settings.transport.modes) - set(MODES) - used):
            report.warn(f"No link has the mode {mode}, so its settings do nothing. {suggestion(mode, sorted(used))}")
    if "markets" in tables:
        _check_markets(tables, settings, report)
    if "mills" in tables:
        _check_mills(tables["mills"], settings, report)
    if "forests" in tables:
        forests = tables["forests"]
        thin = stem_m3(floats(forests["stock"]), settings.harvesting.for_rows(forests)) <= 0
        if thin.any():
            message = f"harvesting.bark_loss leaves no wood in a stem, in {named(forests[thin])}. Lower it."
            report.problem(about("forests", forests[thin], message))


def _check_mills(mills: pd.DataFrame, settings: IndustrySettings, report: Report) -> None:
    capacity = floats(mills["capacity"])
    if settings.allocation.solver != "highs" and (mills["status"] == "candidate").any():
        report.warn(
            "In the auction, a candidate is built only when capacity runs short, and never in the first year. "
            'To choose the sites that pay, set the solver to "highs".'
        )
    if len(closed := mills[capacity == 0]):
        report.warn(about("mills", closed, f"These mills have a capacity of 0, and count as closed: {named(closed)}."))
    with np.errstate(divide="ignore"):
        workers = sawing_costs(np.maximum(capacity, 1), settings.sawmilling.for_rows(mills), settings.costs).workers
    if len(idle := mills[~(np.isfinite(workers) & (workers > 0))]):
        message = f"A worker would saw nothing at {named(idle)}. Raise sawmilling.worker_min_size or worker_intercept."
        report.problem(about("mills", idle, message))


def _check_markets(tables: Tables, settings: IndustrySettings, report: Report) -> None:
    markets = tables["markets"]
    if "freight" in tables:
        listed = markets[(markets["product"] == "roundwood") & markets["id"].isin(tables["freight"]["market"])]
        if len(listed):
            message = f"freight: {named(listed)} buys roundwood, which mills do not sell. Remove those rows."
            report.problem(about("markets", listed, message))
    if (
        "demand" in tables
        and abs((years := tables["demand"]["year"]) - settings.start_year).min() > settings.years + 100
    ):
        report.problem(
            f"demand: its years start in {years.min():.0f}, but the study's in {settings.start_year}. Set start_year."
        )
