"""The commands that make parameters from statistics."""

from itertools import takewhile
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from spatialforest.cli.terminal import OutFolder, Progress, ProgressStyle, warn, working
from spatialforest.core import StudyError, counted

Where = Annotated[list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Keep only these rows. May be repeated.")]
Options = Annotated[
    list[str] | None,
    typer.Option("--source", metavar="KEY=VALUE", help="How to read the file, as in study.toml. May be repeated."),
]


class ManyValued(TyperCommand):
    """Takes `--x a b` for `--x a --x b`."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:  # noqa: ANN401
        """Repeat the flag before each further value. If the file has yet to be named, the last value names it."""
        takes_value = {flag for each in self.params if not getattr(each, "is_flag", True) for flag in each.opts}
        spelt: list[str] = []
        further: list[int] = []
        rest, has_file = list(args), False
        while rest:
            spelt.append(word := rest.pop(0))
            has_file |= not word.startswith("-")
            if word in takes_value and rest:
                spelt.append(rest.pop(0))
                for _ in list(takewhile(lambda each: not each.startswith("-"), rest)) if word in _MANY else []:
                    further.append(len(spelt))
                    spelt += [word, rest.pop(0)]
        if further and not has_file:
            del spelt[further[-1]]
        return super().parse_args(ctx, spelt)


_MANY = {"--x", "--log"}


def calibrate(
    statistics: Annotated[Path, typer.Argument(metavar="STATISTICS", help="A FAOSTAT download, or our own layout.")],
    out: OutFolder,
    bounds: Annotated[Path | None, typer.Option(metavar="FILE", help="Changes to the bounds on recipes.")] = None,
    smooth: Annotated[int, typer.Option(metavar="N", help="The years in a moving average.")] = 1,
    import_margin: Annotated[
        float, typer.Option(metavar="SHARE", help="What net importers pay over the world price.")
    ] = 0.1,
    study: Annotated[Path | None, typer.Option(metavar="DIR", help="Write an equilibrium study there.")] = None,
    year: Annotated[int | None, typer.Option(metavar="N", help="The study's year. By default, the last.")] = None,
    where: Where = None,
    options: Options = None,
    progress: ProgressStyle = Progress.AUTO,
) -> None:
    """Estimate recipes and manufacturing costs from statistics of production and trade."""
    with working(progress):
        from spatialforest.study import calibrate as calibrated
        from spatialforest.study import save_study

        if year is not None and study is None:
            raise StudyError("--year is that of the study to write. Add --study DIR, or leave the year out.")
        if study is not None and study.resolve() == out.resolve():
            raise StudyError(f"The study needs a folder of its own, such as --study {out / 'study'}.")
        source = _source(statistics, where, options)
        result = calibrated(source, bounds=bounds, smooth=smooth, import_margin=import_margin)
        result.save(out)
        warn(result.warnings)
        if study is not None:
            save_study(result, study, year)
            if (count := result.production["region"].nunique()) < 100:
                warn([f"The study takes {counted(count, 'region')} for the whole world: trade with the rest is fixed."])
    if progress is not Progress.JSON:
        typer.echo(f"{result}\n\nMap:    {(out / 'map.html').resolve()}\nTables: {out.resolve()}")
        if study is not None:
            typer.echo(f'\nRun the study with:\n  spatialforest run "{study}"')


def demand(
    panel: Annotated[Path, typer.Argument(metavar="PANEL", help="A row for each unit and year.")],
    y: Annotated[str, typer.Option(metavar="COLUMN", help="Demand.")],
    x: Annotated[list[str], typer.Option(metavar="COLUMN...", help="What explains it.")],
    unit: Annotated[str, typer.Option(metavar="COLUMN", help="The country or market.")],
    time: Annotated[str, typer.Option(metavar="COLUMN", help="The year.")],
    out: OutFolder,
    effects: Annotated[
        str, typer.Option(metavar="unit|both", help="A level for each unit, or each year too.")
    ] = "unit",
    log: Annotated[list[str] | None, typer.Option(metavar="COLUMN...", help="Take the log of these.")] = None,
    ar1: Annotated[bool, typer.Option("--ar1", help="Let a part of each error carry over to the next year.")] = False,
    prior: Annotated[Path | None, typer.Option(metavar="DIR", help="Another fit, as the prior.")] = None,
    forecast: Annotated[Path | None, typer.Option(metavar="FUTURE", help="Units, years and each x.")] = None,
    where: Where = None,
    options: Options = None,
    progress: ProgressStyle = Progress.AUTO,
) -> None:
    """Fit a demand equation to a panel, and forecast with it."""
    with working(progress):
        from spatialforest.study import demand as fitted

        result = fitted(
            _source(panel, where, options),
            y=y,
            x=x,
            unit=unit,
            time=time,
            effects=effects,
            log=log or (),
            ar1=ar1,
            prior=prior,
            forecast=forecast,
        )
        result.save(out)
    warn(result.warnings)
    if progress is not Progress.JSON:
        table = result.coefficients.to_string(index=False, na_rep="", float_format="{:.6g}".format)
        typer.echo(f"{result}\n\n{table}\n\nPage:   {(out / 'fit.html').resolve()}\nTables: {out.resolve()}")


def _source(path: Path, where: list[str] | None, options: list[str] | None) -> dict[str, object]:
    from spatialforest.core import changed, parse_assignment

    kept: dict[str, list[str]] = {}
    for column, equals, value in (each.partition("=") for each in where or []):
        if not equals:
            raise StudyError(f'--where is "{column}", but it must be COLUMN=VALUE.')
        kept.setdefault(column.strip(), []).append(value.strip())
    return changed({"path": str(path), "where": kept}, dict(map(parse_assignment, options or [])))
