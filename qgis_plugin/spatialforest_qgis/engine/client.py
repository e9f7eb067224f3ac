"""Asking the engine."""

from __future__ import annotations

import json
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spatialforest_qgis.description import HERE
from spatialforest_qgis.engine.bundles import home_of
from spatialforest_qgis.engine.resident import borrowed, end_all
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
        """The first step of one. Windows would not let the files of a running engine be replaced."""
        end_all()
        (self.folder / _STAMP).unlink(missing_ok=True)

    def ask(self, watcher: Watcher, verb: str, **arguments: object) -> dict[str, Any]:
        """The answer, which always has lists of `problems` and `warnings`."""
        if not self.installed:
            raise PluginError(
                "The engine is not installed. Open the spatialforest panel, and press Install the engine."
            )
        request = json.dumps({"verb": verb, **arguments}, default=str)
        watcher.report("Starting the engine", 0, 0)
        for _ in range(2):  # one that has waited long may have ended, and then never hears the request
            printed, heard = [], False
            with borrowed([self.python, "-I", "-m", "spatialforest", "panel"]) as program:
                program.tell(request)
                for line in program.lines(watcher):
                    printed.append(line)
                    if line.startswith('{"stage"'):
                        said, heard = json.loads(line), True
                        watcher.report(said["stage"], said["done"], said["total"])
                    elif line.startswith('{"answer"') and line.endswith("\n"):
                        return dict(json.loads(line)["answer"])
                status = program.status()
            if heard:
                break
        self.log.write_text("".join(printed), encoding="utf-8")
        raise PluginError(
            f"The engine stopped with status {status}, and gave no answer. The study may be too big for this "
            f"machine's memory. If it is not, install the engine again from the panel's menu. See {self.log}."
        )
