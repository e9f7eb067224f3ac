"""A sweep's result: every run's summary, its spread by year, and each site's chances."""

from collections import Counter
from collections.abc import Sequence

import geopandas as gpd
import pandas as pd

from spatialforest.core import (
    EXAMPLES,
    Layer,
    Note,
    Report,
    Schema,
    StudyError,
    counted,
    figure,
    fitted,
    listing,
    prefixed,
)
from spatialforest.output import QUANTILES, Contents, finished, layers_for, with_flagged
from spatialforest.study.sweep.runs import Run
from spatialforest.study.sweep.workers import Outcome, Setups
from spatialforest.version import VERSION


def sweep_contents(setups: Setups, done: Sequence[tuple[Run, Outcome]]) -> Contents:
    """The result of these runs, which are in their planned order."""
    good = [(run, outcome) for run, outcome in done if not outcome.error]
    if not good:
        raise StudyError(["Every run failed.", *list(dict.fromkeys(outcome.error for _, outcome in done))[:10]])
    first = next(iter(setups.values()))
    varied = {key: _type_of([run.varied[key] for run, _ in done]) for key in done[0][0].varied}
    settings = first.record() | {"sweep": {"vary": varied, "runs": len(done)}}
    settings["edits"] = [
        *(settings["edits"] if len(setups) == 1 else []),
        _described([run for run, _ in done], len(good)),
    ]
    own = first.schema
    schema = Schema(own.inputs, dict(layers_for(own.results, settings)))

    runs = pd.concat(
        pd.DataFrame(
            {
                "run": run.number,
                "seed": run.seed,
                **run.varied,
                **outcome.tables.get("summary", {"error": [outcome.error]}),
            }
        )
        for run, outcome in done
    )
    by_year = runs.groupby("year")[[name for name in own.results["summary"].fields if name != "year"]]
    spread = pd.concat([by_year.quantile(share).add_suffix(f"_{band}") for band, share in QUANTILES.items()], axis=1)
    tables = {"summary": spread.reset_index(), "sweep": runs}
    sites = first.inputs.every_row()
    for name, layer in own.results.items():
        if layer.chances:
            every: list[gpd.GeoDataFrame] = [setup.inputs.every_row()[layer.carries] for setup in setups.values()]
            sites[layer.carries] = pd.concat([table.to_crs(every[0].crs) for table in every]).drop_duplicates("id")
            tables[name] = _chances(layer, sites[layer.carries], [outcome for _, outcome in good], by_year.size())
    said = _warnings(setups, done)
    return with_flagged(
        Contents(schema.results, finished(schema, tables, sites), settings, said, first.checksums, VERSION)
    )


def _type_of(values: Sequence[object]) -> str:
    return (
        "number" if all(isinstance(value, int | float) and not isinstance(value, bool) for value in values) else "text"
    )


def _described(runs: Sequence[Run], good: int) -> str:
    parts = []
    for key in runs[0].varied:
        values = list(dict.fromkeys(run.varied[key] for run in runs))
        numbers = [value for value in values if isinstance(value, int | float)]
        wide = len(numbers) == len(values) and len(listing(values)) > 30
        parts.append(
            f"{key} {figure(min(numbers))} to {figure(max(numbers))}" if wide else f"{key} {listing(values, 6)}"
        )
    parts.append(counted(len({run.seed for run in runs}), "seed"))
    return f"A sweep of {counted(good, 'run')}: {'; '.join(parts)}. The headline figures are medians."


def _chances(
    layer: Layer, sites: pd.DataFrame, outcomes: Sequence[Outcome], runs_by_year: pd.Series
) -> gpd.GeoDataFrame:
    """Shares and means over the runs that reach each year. A site that a run lacks counts there as nothing."""
    rows = pd.concat(pd.DataFrame(outcome.tables[layer.name]) for outcome in outcomes)
    rows = rows.assign(**{name: rows[chance.field] > 0 for name, chance in layer.chances.items()})
    means = rows.groupby(["year", "id"], sort=False).sum().div(runs_by_year.rename(int), level="year", axis=0)
    table = means.reset_index().merge(sites[["id", "name", "geometry"]], on="id").sort_values("year", kind="stable")
    return gpd.GeoDataFrame(table)


def _warnings(setups: Setups, done: Sequence[tuple[Run, Outcome]]) -> tuple[str, ...]:
    """A run gives only their text. The study's own check knows which are notes, and what features each is about."""
    report = Report()
    for setup in setups.values():
        with report.gathering():
            setup.model.survey(setup.case(report)[0], report)
    known = {warning: warning for warning in report.warnings}
    failures: dict[str, list[int]] = {}
    for run, outcome in done:
        if outcome.error:
            failures.setdefault(outcome.error, []).append(run.number)
    good = len(done) - sum(map(len, failures.values()))
    warnings = [
        fitted(f"{counted(len(runs), 'run')} failed and left out ({listing(runs, EXAMPLES)}): {error}")
        for error, runs in failures.items()
    ]
    for warning, count in Counter(warning for _, outcome in done for warning in outcome.warnings).items():
        warnings.append(
            prefixed("" if count == good else f"In {counted(count, 'run')}", known.get(warning, str(warning)))
        )
    notes = [each for each in warnings if isinstance(each, Note)]
    warnings = [each for each in warnings if not isinstance(each, Note)]
    more = [f"And {len(warnings) - 50:,} more, each in some of the runs."] * (len(warnings) > 50)
    return (*warnings[:50], *more, *notes)
