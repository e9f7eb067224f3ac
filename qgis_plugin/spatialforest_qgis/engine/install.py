"""Building the engine's environment, from the source that the plugin carries."""

from __future__ import annotations

import re
import shutil
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Callable

from spatialforest_qgis.engine.client import Engine
from spatialforest_qgis.engine.interpreters import OLDEST, candidates, is_recent, on_path
from spatialforest_qgis.engine.process import run
from spatialforest_qgis.work import PluginError, Watcher

_PYTHON = "Python {}.{} or later".format(*OLDEST)
_MAKING = "Making the environment"
_CAUSES = {
    r"No space left|not enough space": "The disk is full. Free 1 GB, and try again.",
    r"(?i)proxy": "The proxy refused. Check it under Settings, Options, Network, and try again.",
    r"(?i)certificate": "The connection is not trusted. Ask who runs your network for its certificate, and name that "
    "file in the variable PIP_CERT under Settings, Options, System.",
    r"(?i)connect|timed out|from versions: none|failed to fetch": "The packages could not be downloaded. Check that "
    "you are online. If you need a proxy, give it under Settings, Options, Network.",
    r"ensurepip": "This Python cannot make environments. Install the package python3-venv, or choose another Python.",
    r"Permission denied|Access is denied": "The engine's folder is locked. Close any other QGIS, and try again.",
}


def install(engine: Engine, chosen: str, proxies: Mapping[str, str], watcher: Watcher) -> None:
    """Install afresh, with the Python that the user has `chosen`, or else with uv or the first Python that will do."""
    watcher.report("Looking for Python", 0, 0)
    if chosen and not is_recent(chosen, watcher):
        raise PluginError(f"{chosen} is not {_PYTHON}. Choose another, or leave the box empty.")
    engine.forget()
    shutil.rmtree(engine.folder, ignore_errors=True)
    engine.folder.parent.mkdir(parents=True, exist_ok=True)

    step, uv = partial(_step, watcher, proxies), None if chosen else on_path("uv")
    failure = _with_uv(engine, uv, step) if uv else f"No {_PYTHON} was found. Install one, or choose it here."
    if failure:  # pip may know of a mirror or a certificate that uv does not
        pythons = [chosen] if chosen else (each for each in candidates() if is_recent(each, watcher))
        failure = _with_pip(engine, pythons, step, failure)
    if failure := failure or step("Trying the engine", engine.python, "-I", "-c", "import spatialforest.plugin_bridge"):
        engine.log.write_text(failure, encoding="utf-8")
        raise PluginError(f"{explained(failure)} The details are in {engine.log}.")
    engine.mark_installed()


def _step(watcher: Watcher, proxies: Mapping[str, str], stage: str, *command: str | Path) -> str:
    """Run a command, and give what it printed if it failed."""

    def hear(line: str) -> None:
        if found := re.match(r"(?:Collecting|Downloading) ([A-Za-z]\w*)", line):
            watcher.report(f"Downloading {found[1]}", 0, 0)
        elif line.startswith(("Installing collected", "Prepared")):
            watcher.report("Installing", 0, 0)

    watcher.report(stage, 0, 0)
    status, printed = run(command, watcher, hear, proxies)
    return (printed.strip() or f"{stage} ended with status {status}.") if status else ""


def _with_uv(engine: Engine, uv: str, step: Callable[..., str]) -> str:
    wanted = ">={}.{}".format(*OLDEST)
    return step(_MAKING, uv, "venv", "--no-project", "--python", wanted, engine.folder) or step(
        "Downloading", uv, "pip", "install", "--compile-bytecode", "--python", engine.python, engine.source
    )


def _with_pip(engine: Engine, pythons: Iterable[str], step: Callable[..., str], failure: str) -> str:
    """With the first of `pythons` that can make an environment. With none at all, `failure` stands."""
    for python in pythons:
        if not (failure := step(_MAKING, python, "-I", "-m", "venv", "--clear", engine.folder)):
            pip = [engine.python, "-I", "-m", "pip", "install", "--no-input", "--prefer-binary"]
            return step("Downloading", *pip, engine.source)
    return failure


def explained(printed: str) -> str:
    """Why an installation failed, in plain words if its cause is a usual one."""
    known = (words for pattern, words in _CAUSES.items() if re.search(pattern, printed))
    return next(known, f"The engine could not be installed. {printed.strip().splitlines()[-1]}")
