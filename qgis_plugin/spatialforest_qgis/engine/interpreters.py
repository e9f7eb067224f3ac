"""Finding a Python to build the engine's environment from."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from spatialforest_qgis.engine.process import run
from spatialforest_qgis.work import Watcher

OLDEST = (3, 11)
_NAMES = ["python3", "python", *(f"python3.{minor}" for minor in range(15, OLDEST[1] - 1, -1)), "py"]
# A program that is started from the macOS Dock has none of these on its PATH.
_ELSEWHERE = [
    "/opt/homebrew/bin",
    "/usr/local/bin",
    "~/.local/bin",
    "/Library/Frameworks/Python.framework/Versions/Current/bin",
]


def on_path(name: str) -> str | None:
    """A program on PATH, or where installers usually put it."""
    folders = [*map(Path, os.get_exec_path()), *(Path(folder).expanduser() for folder in _ELSEWHERE)]
    return next(filter(None, (_within(folder, name) for folder in folders if folder.is_absolute())), None)


def _within(folder: Path, name: str) -> str | None:
    """Given a bare name on Windows, `which` would look first in the current folder, which may be anyone's project."""
    return shutil.which(str(folder / (name + ".exe" * (os.name == "nt"))))


def candidates() -> Iterator[str]:
    """The Python of QGIS, and then the others. `sys.executable` is QGIS itself on Windows and macOS."""
    beside = Path(sys.executable).parent
    own = [Path(sys.prefix), Path(sys.prefix, "bin"), beside, beside / "bin"]
    found = [_within(folder, name) for folder in own for name in _NAMES]
    yield from dict.fromkeys(filter(None, [*found, *map(on_path, _NAMES)]))


def is_recent(python: str, watcher: Watcher) -> bool:
    """Whether `python` starts, and is new enough."""
    try:
        return (
            run([python, "-I", "-c", f"import sys; print(sys.version_info >= {OLDEST})"], watcher)[1].strip() == "True"
        )
    except OSError:
        return False
