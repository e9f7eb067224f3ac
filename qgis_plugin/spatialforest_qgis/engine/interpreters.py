"""Finding a Python to build the engine's environment from."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from spatialforest_qgis.engine.bundles import starting
from spatialforest_qgis.engine.process import run
from spatialforest_qgis.work import PluginError, Watcher

OLDEST, NEWEST = 11, 14  # the versions of Python 3 for which every dependency has a wheel
WANTED = f"Python 3.{OLDEST} to 3.{NEWEST}"
_MINORS = range(NEWEST, OLDEST - 1, -1)
_NAMES = ["python3", "python", *(f"python3.{minor}" for minor in _MINORS), "py"]
# QGIS for Windows replaces PATH with its own, and a program that is started from the macOS Dock has little on it.
_ELSEWHERE = [
    "/opt/homebrew/bin",
    "/usr/local/bin",
    "~/.local/bin",
    "/Library/Frameworks/Python.framework/Versions/3.{minor}/bin",
    "{LOCALAPPDATA}/Programs/Python/Python3{minor}",
    "{LOCALAPPDATA}/Python/pythoncore-3.{minor}-64",
    "{LOCALAPPDATA}/Microsoft/WindowsApps",
    "{PROGRAMFILES}/Python3{minor}",
]
# It imports only what is built in, since the current folder may be anyone's project.
_PROBE = (
    "import sys; print('is', sys.implementation.name, '%d.%d' % sys.version_info[:2], "
    "64 if sys.maxsize > 2**32 else 32, 'free-threading' in sys.version, ascii(sys.base_prefix))"
)


@dataclass(frozen=True)
class Python:
    """One that starts."""

    program: Path
    variables: Mapping[str, str]
    version: str
    prefix: str  # the same for each name of one installation
    unfit: str  # what it is, if the engine's libraries have no wheels for that


def usable(chosen: str, watcher: Watcher) -> Iterator[Python]:
    """The Python that the user has `chosen`, or else each installation that will do, once."""
    seen = set()
    for program in [Path(chosen)] if chosen else candidates():
        python = _examined(program, watcher)
        if python and not python.unfit:
            if (python.prefix, python.version) not in seen:
                seen.add((python.prefix, python.version))
                yield python
        elif chosen:
            what = f"is {python.unfit}" if python else "does not start as a Python"
            raise PluginError(f"{chosen} {what}. The engine needs {WANTED} (64-bit). Choose another, or empty the box.")


def _examined(program: Path, watcher: Watcher) -> Python | None:
    """What `program` says that it is, unless it does not start or is no Python 3."""
    program, variables = starting(program)
    try:
        printed = run([program, "-s", "-c", _PROBE], watcher, variables=variables)[1]
    except OSError:
        return None
    if not (found := re.search(r"^is (\w+) (3\.(\d+)) (\d+) (\w+) (.*)", printed, re.MULTILINE)):
        return None
    kind, version, minor, bits, free_threaded, prefix = found.groups()
    faults = {
        f"Python {version}": int(minor) not in _MINORS,
        "a 32-bit Python": bits != "64",
        "a free-threaded Python": free_threaded == "True",
        kind: kind != "cpython",
    }
    return Python(program, variables, version, prefix, next((what for what, holds in faults.items() if holds), ""))


def on_path(name: str) -> Path | None:
    """A program on PATH, or where installers usually put it."""
    return next(_within(_searched(), [name]), None)


def candidates() -> Iterator[Path]:
    """The Python of QGIS, and then the others. `sys.executable` is QGIS itself on Windows and macOS."""
    beside = Path(sys.executable).parent
    own = [Path(sys.prefix), Path(sys.prefix, "bin"), beside, beside / "bin"]
    yield from dict.fromkeys(_within([*own, *_searched()], _NAMES))


def _searched() -> list[Path]:
    known = {name: os.environ.get(name, "unset") for name in ("LOCALAPPDATA", "PROGRAMFILES")}
    usual = (Path(folder.format(minor=minor, **known)).expanduser() for folder in _ELSEWHERE for minor in _MINORS)
    return list(dict.fromkeys([*map(Path, os.get_exec_path()), *usual]))


def _within(folders: list[Path], names: list[str]) -> Iterator[Path]:
    """Only whole paths will do: on Windows a bare name is looked for first in the current folder."""
    suffix = ".exe" if sys.platform == "win32" else ""
    programs = (folder / (name + suffix) for folder in folders if folder.is_absolute() for name in names)
    return (program for program in programs if os.access(program, os.X_OK))
