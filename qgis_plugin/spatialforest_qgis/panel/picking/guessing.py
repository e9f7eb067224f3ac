"""Asking the engine for its guesses."""

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path
from typing import Callable

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtWidgets import QWidget

from spatialforest_qgis.panel.commands import Command
from spatialforest_qgis.panel.job import Answer
from spatialforest_qgis.panel.picking.sheet import Guessed, Sheet
from spatialforest_qgis.panel.session import Session
from spatialforest_qgis.project import profile
from spatialforest_qgis.project.candidates import candidates, names_of
from spatialforest_qgis.work import PluginError, Watcher


def guess_layers(parent: QWidget, session: Session, used: Callable[[], object]) -> Command:
    """Show the sheet of guesses. `used` is called once the study has taken them."""
    found, left_out = candidates({pick.layer_id for picks in session.draft.picks.values() for pick in picks})
    engine = profile.engine()
    _refuse_nothing(len(found), left_out)

    def work(watcher: Watcher) -> Answer:
        scratch = Path(tempfile.mkdtemp(prefix="spatialforest-"))
        try:
            return engine.ask(watcher, "guess_layers", layers=[each.write(scratch, watcher) for each in found])
        finally:
            shutil.rmtree(scratch, ignore_errors=True)

    def finish(answer: Answer) -> str:
        guessed: Guessed = []
        for candidate, guess in zip(found, answer["layers"]):
            if (layer := QgsProject.instance().mapLayer(candidate.layer_id)) is None:
                continue
            if "left_out" in guess:
                left_out.append(f"{layer.name()}: {guess['left_out']}")
            else:
                guessed.append((layer, guess))
        _refuse_nothing(len(guessed), left_out)
        sheet = Sheet(parent, session, guessed, left_out, answer["need_forests"])
        sheet.accepted.connect(used)
        sheet.open()
        return ""

    return Command(work, finish)


def _refuse_nothing(count: int, left_out: list[str]) -> None:
    if not count:
        cure = "Add your mills, markets, forests and roads to the project, by dragging their files onto the map."
        raise PluginError(" ".join([f"There is no {'further ' * bool(left_out)}layer to use. {cure}", *left_out[:5]]))


def guess_mode(layer: QgsVectorLayer, take: Callable[[str, str], object]) -> Command:
    """`take` is given the mode, or else a blank and the question to ask."""
    engine, named, headers = profile.engine(), names_of(layer), layer.fields().names()
    names = [named["name"], named["layer"], Path(named["file"]).stem]

    def finish(answer: Answer) -> str:
        take(answer["mode"], answer["question"])
        return f"{named['name']} is taken for {answer['mode']}." if answer["mode"] else ""

    return Command(lambda watcher: engine.ask(watcher, "guess_mode", names=names, headers=headers), finish)
