"""Building the engine's environment, from the source that the plugin carries."""

from __future__ import annotations

import re
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Callable

from spatialforest_qgis.engine.bundles import complete
from spatialforest_qgis.engine.causes import explained, is_final
from spatialforest_qgis.engine.client import Engine
from spatialforest_qgis.engine.interpreters import NEWEST, OLDEST, WANTED, Python, on_path, usable
from spatialforest_qgis.engine.process import run
from spatialforest_qgis.work import PluginError, Watcher

_MAKING = "Making the environment"
_WHEELS_ONLY = "--only-binary=:all:"  # few users have a compiler
_TRIAL = "import sqlite3, spatialforest; spatialforest.example('valley').run()"


class _StepError(Exception):
    """What a step printed when it failed."""


def install(engine: Engine, chosen: str, proxies: Mapping[str, str], watcher: Watcher, wheels: str = "") -> None:
    """Install afresh, with the Python that the user has `chosen`, or else with uv or the first Python that will do.

    Given a folder of `wheels`, it uses no network.
    """
    watcher.report("Looking for Python", 0, 0)
    folder = Path(wheels).absolute() if wheels else None
    if folder and not any(folder.glob("*.whl")):
        raise PluginError(f"There are no wheels (.whl files) in {folder}. Choose another folder, or empty the box.")
    installer = _Installer(engine, proxies, folder, watcher)
    log, message, reached_pip = [], "", False
    if not chosen and not folder and (uv := on_path("uv")):
        if not (failure := _failure(partial(installer.with_uv, uv))):
            return
        log.append(f"With {uv}:\n{failure}")  # pip may know of a mirror or a certificate that uv does not
        message = explained(failure)
    for python in usable(chosen, watcher):
        if not (failure := _failure(partial(installer.with_pip, python))):
            return
        log.append(f"With {python.program}:\n{failure}")
        if is_final(failure) or not reached_pip:  # the first Python that got that far has the most to tell
            message = explained(failure, f"Python {python.version}", folder)
            reached_pip = any(engine.python.parent.glob("pip*"))
        if is_final(failure):
            break
    if not log:
        raise PluginError(
            f"No {WANTED} (64-bit) was found, and the engine's libraries are published only for those. Install one "
            "from python.org and try again, or choose one here."
        )
    engine.log.write_text("\n\n".join(log), encoding="utf-8")
    raise PluginError(f"{message} The details are in {engine.log}.")


def _failure(attempt: Callable[[], None]) -> str:
    try:
        attempt()
    except _StepError as error:
        return str(error)
    return ""


@dataclass(frozen=True)
class _Installer:
    engine: Engine
    proxies: Mapping[str, str]
    wheels: Path | None
    watcher: Watcher

    def with_uv(self, uv: Path) -> None:
        self._make(uv, "venv", "--no-project", "--python", f"cpython>=3.{OLDEST},<3.{NEWEST + 1}")
        self._fill(uv, "pip", "install", "--compile-bytecode", "--python", self.engine.python)

    def with_pip(self, python: Python) -> None:
        # -P does the part of -I that is needed, and lets PYTHONHOME through. Pip comes once the environment can run.
        self._make(python.program, "-s", "-P", "-m", "venv", "--clear", "--without-pip", **python.variables)
        own: list[str | Path] = [self.engine.python, "-I", "-X", "utf8", "-m"]
        self._step(_MAKING, *own, "ensurepip")
        offline = ["--no-index", "--find-links", self.wheels.as_uri()] if self.wheels else []
        self._fill(*own, "pip", "install", "--no-input", "--disable-pip-version-check", *offline)

    def _make(self, *command: str | Path, **variables: str) -> None:
        self.engine.forget()
        shutil.rmtree(self.engine.folder, ignore_errors=True)
        self.engine.folder.parent.mkdir(parents=True, exist_ok=True)
        self._step(_MAKING, *command, self.engine.folder, **variables)
        complete(self.engine.folder)

    def _fill(self, *command: str | Path) -> None:
        self._step("Installing" if self.wheels else "Downloading", *command, _WHEELS_ONLY, self.engine.source)
        self._step("Trying the engine", self.engine.python, "-I", "-c", _TRIAL)
        self.engine.mark_installed()

    def _step(self, stage: str, *command: str | Path, **variables: str) -> None:
        self.watcher.report(stage, 0, 0)
        try:
            status, printed = run(command, self.watcher, self._hear, {**self.proxies, **variables})
        except OSError as error:
            raise _StepError(f"{command[0]} did not start: {error}") from error
        if status:
            raise _StepError(printed.strip() or f"{stage} ended with status {status}.")

    def _hear(self, line: str) -> None:
        if not self.wheels and (found := re.match(r"(?:Collecting|Downloading) ([A-Za-z]\w*)", line)):
            self.watcher.report(f"Downloading {found[1]}", 0, 0)
        elif line.startswith(("Installing collected", "Prepared")):
            self.watcher.report("Installing", 0, 0)
