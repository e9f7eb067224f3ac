"""A sweep from end to end, picking up where an interrupted one stopped."""

import json
import shutil
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import asdict, replace
from pathlib import Path

from pydantic import TypeAdapter

from spatialforest.core import Report, StudyError, digest, refuse_links, tracked
from spatialforest.output import Contents, writing_to
from spatialforest.study.setup import Setup
from spatialforest.study.sweep.runs import BASE, SCENARIO, Run
from spatialforest.study.sweep.spread import sweep_contents
from spatialforest.study.sweep.workers import Outcome, Setups, outcomes, setup_for
from spatialforest.version import VERSION

PARTS = ".sweep-runs"  # in the output folder, until every run is done


def sweep(setup: Setup, runs: Sequence[Run], jobs: int | None, scheduler: str | None, out: Path | None) -> Contents:
    """Make the runs, and write the result into `out` if there is one."""
    from spatialforest.output import reserved

    if jobs is not None and jobs < 1:
        raise StudyError("The number of jobs must be at least 1.")
    with reserved(out, setup.paths) if out else nullcontext():
        return _swept(setup, runs, jobs, scheduler, out)


def _swept(setup: Setup, runs: Sequence[Run], jobs: int | None, scheduler: str | None, out: Path | None) -> Contents:
    from spatialforest.output import write_result

    names = dict.fromkeys(run.scenario for run in runs)
    plain = SCENARIO not in runs[0].varied or BASE not in setup.scenarios
    setups = {name: setup if name == BASE and plain else setup.in_scenario(name) for name in names}
    later = {name: own.settings.first.seed - setup.settings.first.seed for name, own in setups.items()}
    runs = [replace(run, seed=run.seed + later[run.scenario]) for run in runs]  # a scenario may have its own seed
    _try_one(setups, runs)

    files = _part_files(setups, runs, out / PARTS) if out else {}
    if out:
        refuse_links(out / PARTS, *files.values())
    done = {number: outcome for number, file in files.items() if (outcome := _stored(file))}
    waiting = [run for run in runs if run.number not in done]
    if out:
        with writing_to(out):
            (out / PARTS).mkdir(parents=True, exist_ok=True)
    finishing = outcomes(setups, waiting, jobs, scheduler)
    for _, (run, outcome) in zip(tracked("Sweeping", waiting), finishing, strict=True):
        done[run.number] = outcome
        if out and not outcome.error:
            with writing_to(out):
                files[run.number].write_text(json.dumps(asdict(outcome)), encoding="utf-8")

    contents = replace(sweep_contents(setups, [(run, done[run.number]) for run in runs]), inputs=setup.paths)
    if out:
        write_result(contents, out)
        if not any(outcome.error for outcome in done.values()):
            shutil.rmtree(out / PARTS, ignore_errors=True)
    return contents


def _try_one(setups: Setups, runs: Sequence[Run]) -> None:
    """Stop at once if no run has valid settings. Else route the first that has, so that the workers find its routes."""
    report = Report()
    for run in runs:
        with report.gathering():
            setup = setup_for(setups, run)
            with suppress(StudyError):
                setup.model.survey(*setup.case())
            return
        if len(report.problems) > 20:
            break
    report.stop_on_problems()


def _part_files(setups: Setups, runs: Sequence[Run], folder: Path) -> dict[int, Path]:
    """Each run's file is named after all that it depends on, so that a changed study never meets an old run."""
    content = {name: setup.digest() for name, setup in setups.items()}
    return {run.number: folder / f"{digest(VERSION, content[run.scenario], run.varied, run.seed)}.json" for run in runs}


def _stored(file: Path) -> Outcome | None:
    try:
        return TypeAdapter(Outcome).validate_python(json.loads(file.read_text(encoding="utf-8")))
    except (OSError, ValueError, RecursionError):  # absent, cut short by a kill, or not of our writing
        return None
