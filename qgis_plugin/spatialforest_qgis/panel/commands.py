"""What the panel's buttons do: each prepares on the main thread, works on another, and finishes on the first."""

from __future__ import annotations

import shutil
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable

from spatialforest_qgis.description import SUPPLY, description
from spatialforest_qgis.engine.client import Engine
from spatialforest_qgis.engine.install import install
from spatialforest_qgis.panel.job import Answer
from spatialforest_qgis.panel.session import Session
from spatialforest_qgis.project import profile
from spatialforest_qgis.project.handover import Handover, Sources
from spatialforest_qgis.project.inputs import add_study
from spatialforest_qgis.state import Run
from spatialforest_qgis.work import Watcher, new_path


@dataclass(frozen=True)
class Command:
    """`finish` is called only if there was no problem, and says what has been done."""

    work: Callable[[Watcher], Answer]
    finish: Callable[[Answer], str]
    sources: Sources = field(default_factory=dict)
    of_the_project: bool = True  # so that it ends when the project is closed


def install_engine(python: str, wheels: str) -> Command:
    """Build the engine's environment."""
    engine, proxies = profile.engine(), profile.proxies()

    def work(watcher: Watcher) -> Answer:
        install(engine, python, proxies, watcher, wheels)
        return {}

    return Command(work, lambda _: "Ready. Choose a question, or load an example.", of_the_project=False)


def _ask(engine: Engine, watcher: Watcher, verb: str, handover: Handover, folder: Path, **arguments: object) -> Answer:
    answer = engine.ask(watcher, verb, study=handover.write(folder, watcher), **arguments)
    answer["warnings"][:0] = handover.warnings()
    return answer


def _with_layers(verb: str, handover: Handover, **arguments: object) -> Callable[[Watcher], Answer]:
    engine = profile.engine()

    def work(watcher: Watcher) -> Answer:
        scratch = Path(tempfile.mkdtemp(prefix="spatialforest-"))
        try:
            return _ask(engine, watcher, verb, handover, scratch, **arguments)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)

    return work


def check(session: Session) -> Command:
    """List the problems and warnings."""
    handover = Handover(session.model, session.draft)
    return Command(_with_layers("check", handover), lambda _: "No problems.", handover.sources)


def wood_kinds(session: Session, finish: Callable[[Answer], str]) -> Command:
    """Read the study, for the kinds of wood that a site could buy."""
    handover = Handover(session.model, session.draft)
    return Command(_with_layers("wood_kinds", handover), finish, handover.sources)


def run(session: Session, show: Callable[[list[Run]], object], verb: str = "run", **asked: object) -> Command:
    """Run into a new folder, since Windows locks a GeoPackage that QGIS has open."""
    handover, out = (
        Handover(session.model, session.draft),
        new_path(profile.work_folder(), time.strftime(f"{verb} %Y-%m-%d %H%M")),
    )
    ask = _with_layers(verb, handover, out=out, **asked)

    def work(watcher: Watcher) -> Answer:
        answer: Answer = {}
        try:
            answer = ask(watcher)
        finally:
            if not answer.get("results"):
                shutil.rmtree(out, ignore_errors=True)
        return answer

    def finish(answer: Answer) -> str:
        show([Run(**result) for result in answer["results"]])
        return "Done."

    return Command(work, finish, handover.sources)


def save_study(session: Session, path: Path) -> Command:
    """Layers that are not plain files are written into a folder beside the study."""
    engine, handover = profile.engine(), Handover(session.model, session.draft, saving=True)
    folder = path.with_name(f"{path.stem}-layers")
    return Command(
        lambda watcher: _ask(engine, watcher, "save", handover, folder, path=path),
        lambda _: f"Saved {path.name}.",
    )


def open_study(session: Session, path: Path) -> Command:
    """Put a study file's layers into the project, and its settings into the panel."""
    copies = new_path(profile.work_folder(), f"{path.parent.name} copies")
    return _opening(session, "open", path=path, copies=copies)


def open_example(session: Session, name: str) -> Command:
    """The same, with a new copy of an example."""
    return _opening(session, "example", name=name, copies=new_path(profile.work_folder(), name))


def _opening(session: Session, verb: str, **arguments: object) -> Command:
    engine = profile.engine()

    def finish(answer: Answer) -> str:
        model = description().models.get(answer["model"], description().default).in_format(answer["format"])
        session.state.drafts[model.name] = add_study(model, answer)
        session.state.model = model.name
        session.draft.matched = answer.get("matched", False)
        of_forests_alone = model.name == description().questions[SUPPLY].model and "mills" not in session.draft.picks
        session.ask(SUPPLY if of_forests_alone else session.question.name)
        return f"The study is loaded. Press {'Choose a site' if session.question.name == SUPPLY else 'Run'}."

    return Command(lambda watcher: engine.ask(watcher, verb, **arguments), finish)
