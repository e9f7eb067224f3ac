"""The command `supply`."""

import re
from typing import Annotated

import typer

from spatialforest.cli.study_options import Assignments, Excel, ScenarioName, StudyPath, changes_in, report_result
from spatialforest.cli.terminal import OutFolder, Progress, ProgressStyle, working
from spatialforest.core import StudyError

_NUMBER = r"\s*([-+]?\d+(?:\.\d*)?)\s*"


def supply(
    study: StudyPath,
    out: OutFolder,
    at: Annotated[
        list[str] | None,
        typer.Option(metavar="LON,LAT", help="The site, or a mill's id, or a file of sites. May be repeated."),
    ] = None,
    product: Annotated[str | None, typer.Option(metavar="P", help="The kind of wood, if there are several.")] = None,
    volume: Annotated[
        float | None, typer.Option(metavar="V", help="The wood wanted in a year, in the product's unit.")
    ] = None,
    grid: Annotated[
        float | None, typer.Option(metavar="KM", help="In place of --at, cost every cell of a grid over the forests.")
    ] = None,
    alone: Annotated[bool, typer.Option("--alone", help="Leave out the study's own mills and markets.")] = False,
    scenario: ScenarioName = None,
    assignments: Assignments = None,
    excel: Excel = False,
    progress: ProgressStyle = Progress.AUTO,
) -> None:
    """Find how much wood a mill could get at a site, and at what cost."""
    with working(progress):
        from spatialforest.output import reserved
        from spatialforest.study import load_changed

        if bool(at) == (grid is not None):
            raise StudyError("Say where the wood is wanted: give either --at LON,LAT or --grid KM.")
        sites = [_site(each) for each in at] if at else None
        loaded = load_changed(study, changes_in(assignments), scenario)
        with reserved(out, loaded._setup.paths, excel=excel):  # noqa: SLF001
            result = loaded.supply(sites, product, volume, grid_km=grid, competitors=not alone)
            result._save(out, excel=excel)  # noqa: SLF001
    report_result(result, out, progress, excel=excel)


def _site(text: str) -> str | tuple[float, float]:
    if pair := re.fullmatch(f"{_NUMBER},{_NUMBER}", text):
        return float(pair[1]), float(pair[2])
    if re.fullmatch(r"[-+\d\s.,;]*[,;][-+\d\s.,;]*", text):
        raise StudyError(f'--at is "{text}". Give the longitude and the latitude with points, as in --at -84.16,31.58.')
    return text
