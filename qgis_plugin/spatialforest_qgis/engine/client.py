"""Asking the engine."""

from __future__ import annotations

import json
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spatialforest_qgis.description import HERE
from spatialforest_qgis.engine.bundles import home_of
from spatialforest_qgis.engine.process import run
from spatialforest_qgis.work import PluginError, Watcher

_STAMP = "source.sha256"


@dataclass(frozen=True)
class Engine:
    """An environment, which may not be there yet."""

    folder: Path
    source: Path = HERE / "engine_source"

    @property
    def python(self) -> Path:
        """Its interpreter."""
        return self.folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")

    @property
    def log(self) -> Path:
        """What the last failure printed."""
        return self.folder.with_suffix(".log")

    @property
    def installed(self) -> bool:
        """Whether it holds the source that this plugin carries, and so answers as the plugin expects."""
        stamp, home = self.folder / _STAMP, home_of(self.folder)
        if home and not home.exists():  # each version of QGIS for Windows has a folder of its own
            return False
        return self.python.exists() and stamp.exists() and stamp.read_bytes() == (self.source / _STAMP).read_bytes()

    def mark_installed(self) -> None:
        """The last step of an installation."""
        (self.folder / _STAMP).write_bytes((self.source / _STAMP).read_bytes())

    def forget(self) -> None:
        """The first step of one."""
        (self.folder / _STAMP).unlink(missing_ok=True)

    def ask(self, watcher: Watcher, verb: str, **arguments: object) -> dict[str, Any]:
        """The answer, which always has lists of `problems` and `warnings`."""
        if not self.installed:
            raise PluginError(
                "The engine is not installed. Open the spatialforest panel, and press Install the engine."
            )
        answer: dict[str, Any] = {}

        def hear(line: str) -> None:
            if line.startswith('{"stage"'):
                said = json.loads(line)
                watcher.report(said["stage"], said["done"], said["total"])
            elif line.startswith('{"answer"'):
                answer.update(json.loads(line)["answer"])

        watcher.report("Starting the engine", 0, 0)
        with tempfile.TemporaryDirectory() as scratch:
            request = Path(scratch, "request.json")
            request.write_text(json.dumps({"verb": verb, **arguments}, default=str), encoding="utf-8")
            status, printed = run([self.python, "-I", "-m", "spatialforest", "panel", request], watcher, hear)
        if not answer:
            self.log.write_text(printed, encoding="utf-8")
            raise PluginError(
                f"The engine stopped with status {status}, and gave no answer. The study may be too big for this "
                f"machine's memory. If it is not, install the engine again from the panel's menu. See {self.log}."
            )
        return answer
