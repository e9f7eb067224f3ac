"""The commands and their flags."""

from pathlib import Path
from typing import Annotated

import typer

from spatialforest.cli.terminal import Progress, warn, working
from spatialforest.version import VERSION
from spatialforest.wording import counted

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)

StudyPath = Annotated[Path, typer.Argument(metavar="STUDY", help="A study.toml, or its folder.")]
Assignments = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a setting. May be repeated.")
]
ScenarioName = Annotated[str | None, typer.Option(metavar="NAME", help="One of the study's [scenarios].")]
ProgressStyle = Annotated[Progress, typer.Option(help="A bar on a terminal, lines of JSON, or nothing.")]


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"spatialforest {VERSION}")
        raise typer.Exit


@app.callback()
def program(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """The economics of the forest sector on a map: routes, mill costs and markets."""


@app.command()
def example(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The example.")] = None,
    folder: Annotated[Path | None, typer.Argument(metavar="[DIR]", help="Where to put it. By default, NAME.")] = None,
) -> None:
    """Copy an example study into a folder. Alone, list them."""
    from spatialforest.examples import copy_example, titles

    with working():
        if name is None:
            for key, title in titles().items():
                typer.echo(f"{key:<12}{title}")
            return
        folder = folder or Path(name)
        copy_example(name, folder)
    typer.echo(f'Copied {name} to {folder}. Run it with:\n  spatialforest run "{folder}"')


@app.command()
def check(study: StudyPath, assignments: Assignments = None, progress: ProgressStyle = Progress.AUTO) -> None:
    """List every problem and warning in a study's input."""
    with working(progress):
        from spatialforest.study_file import load_changed

        loaded = load_changed(study, _changes(assignments))
        warnings = loaded.check()
    warn(warnings)
    if progress is not Progress.JSON:
        typer.echo(f"{loaded}\nNo problems, and {counted(len(warnings), 'warning')}.")


@app.command()
def run(
    study: StudyPath,
    scenario: ScenarioName = None,
    solver: Annotated[str | None, typer.Option(metavar="highs|auction", help="How to allocate.")] = None,
    years: Annotated[int | None, typer.Option(metavar="N", help="How many years to run.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="The seed of the random draws.")] = None,
    assignments: Assignments = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="By default, out/ beside the study.")] = None,
    progress: ProgressStyle = Progress.AUTO,
) -> None:
    """Run a study, and write results.gpkg, map.html and summary.csv."""
    with working(progress):
        from spatialforest.study_file import load_changed, study_file

        flags = {"allocation.solver": solver, "years": years, "seed": seed}
        changes = _changes(assignments) | {key: value for key, value in flags.items() if value is not None}
        result = load_changed(study, changes, scenario).run()
        out = out or study_file(study).parent / "out"
        result.save(out)
    warn(result.warnings)
    if progress is not Progress.JSON:
        typer.echo(f"{result}\n\nMap:    {(out / 'map.html').resolve()}\nLayers: {(out / 'results.gpkg').resolve()}")


def _changes(assignments: list[str] | None) -> dict[str, object]:
    from spatialforest.settings import parse_assignment

    return dict(map(parse_assignment, assignments or []))
