"""What every command shares: progress, warnings, and the exit status of a failure."""

import io
import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from spatialforest.core import InfeasibleError, Note, StudyError, reported_to

BAD_INPUT, INFEASIBLE = 2, 3


class Progress(StrEnum):
    """How to show progress. `auto` is a bar on a terminal, and nothing elsewhere."""

    AUTO = "auto"
    JSON = "json"
    NONE = "none"


ProgressStyle = Annotated[Progress, typer.Option(help="A bar on a terminal, lines of JSON, or nothing.")]
OutFolder = Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")]


@contextmanager
def working(style: Progress = Progress.NONE) -> Iterator[None]:
    """Show the progress of the block, and turn its failure into a message and an exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console's code page may lack a name's letters
    try:
        with _shown(style):
            yield
    except (StudyError, InfeasibleError) as error:
        typer.echo(f"Error: {error}", err=True)
        raise typer.Exit(BAD_INPUT if isinstance(error, StudyError) else INFEASIBLE) from error


def warn(warnings: Iterable[str]) -> None:
    """Print warnings on standard error, and apart from them the notes."""
    said = list(warnings)
    for warning in said:
        if not isinstance(warning, Note):
            typer.echo(f"Warning: {warning}", err=True)
    if notes := [f"  {each}" for each in said if isinstance(each, Note)]:
        typer.echo("\n".join(["Notes on how the files were read:", *notes]), err=True)


@contextmanager
def _shown(style: Progress) -> Iterator[None]:
    if style is Progress.JSON:
        with reported_to(_as_json):
            yield
    elif style is Progress.AUTO and sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress as Bar

        with Bar(console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task("Starting", total=None)
            with reported_to(
                lambda stage, done, total: bar.update(task, description=stage, completed=done, total=total)
            ):
                yield
    else:
        yield


def _as_json(stage: str, done: int, total: int) -> None:
    typer.echo(json.dumps({"stage": stage, "done": done, "total": total}))
