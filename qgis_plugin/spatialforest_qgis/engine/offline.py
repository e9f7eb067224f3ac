"""The command that fetches this computer's wheels on another computer."""

from __future__ import annotations

import platform
import sys
from contextlib import suppress

from spatialforest_qgis.engine.client import Engine
from spatialforest_qgis.engine.interpreters import usable
from spatialforest_qgis.work import PluginError, Watcher

_WITH_NO_PYTHON = "3.12"  # the command names it, and so tells which to install


def download_command(engine: Engine, chosen: str) -> str:
    """One line for any shell, for the Python that the installation will try first."""
    version = _WITH_NO_PYTHON
    with suppress(PluginError, StopIteration):
        version = next(usable(chosen, Watcher(lambda *_: None, lambda: False))).version
    packages = (engine.source / "wheels.txt").read_text(encoding="utf-8").split()
    options = ["--dest wheels", "--only-binary :all:", f"--python-version {version}"]
    options += [f"--platform {name}" for name in _platforms()]
    return " ".join(["python -m pip download", *options, *(f'"{package}"' for package in packages)])


def _platforms() -> list[str]:
    """Pip takes a version of macOS to stand for the earlier ones too, but not so a version of Linux's C library."""
    if sys.platform == "win32":
        return ["win_amd64"]  # QGIS is built for that alone, and is emulated on Arm
    if sys.platform == "darwin":
        return [f"macosx_{platform.mac_ver()[0].partition('.')[0]}_0_{platform.machine()}"]
    newest = int((platform.libc_ver()[1] or "2.28").split(".")[1])
    names = ["manylinux2014", *(f"manylinux_2_{minor}" for minor in range(17, newest + 1))]
    return [f"{name}_{platform.machine()}" for name in names]
