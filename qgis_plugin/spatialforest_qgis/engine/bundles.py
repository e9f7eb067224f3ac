"""What it takes to use the Python inside QGIS for Windows or macOS. Neither is laid out as Python expects.

OSGeo4W, from which the standalone installer for Windows is made too:

    bin/qgis-bin.exe
    bin/python.exe               starts only with PYTHONHOME
    bin/sqlite3.dll, libssl…     which the standard library finds through a file that no environment reads
    apps/Python312/python.exe    starts by itself

The app for macOS:

    Contents/MacOS/QGIS
    Contents/MacOS/python3.12    starts only with PYTHONHOME, which the script `python` beside it sets
    Contents/Frameworks/lib/python3.12/
    Contents/MacOS/bin/python3   in older apps instead, and starts by itself
"""

from __future__ import annotations

import re
from pathlib import Path

_HOME = re.compile(r"^home *= *(.*)$", re.MULTILINE)


def starting(program: Path) -> tuple[Path, dict[str, str]]:
    """The program to start in place of `program`, and the variables that it needs."""
    root = program.parent.parent
    if program.parent.name == "bin" and _is_osgeo4w(root):
        inner = sorted(root.glob("apps/Python3*/python.exe"), key=lambda each: (len(str(each)), each))
        return (inner[-1] if inner else program), {}
    library = _library_of_app(program.parent)
    return program, ({"PYTHONHOME": str(library)} if library else {})


def home_of(environment: Path) -> Path | None:
    """The folder of the Python that an environment was made from."""
    settings = environment / "pyvenv.cfg"
    found = _HOME.search(settings.read_text(encoding="utf-8", errors="replace")) if settings.exists() else None
    return Path(found[1].strip()) if found else None


def complete(environment: Path) -> None:
    """Let a new environment run with none of the variables of QGIS, if it was made from the Python of QGIS."""
    if (home := home_of(environment)) is None:
        return
    if library := _library_of_app(home):  # Python looks for its standard library from `home` upwards
        settings = environment / "pyvenv.cfg"
        text = _HOME.sub(lambda _: f"home = {library}", settings.read_text(encoding="utf-8"))
        settings.write_text(text, encoding="utf-8")
    elif _is_osgeo4w(root := home.parent.parent):  # or pip would have no HTTPS, and the engine no SQLite
        hook = environment / "Lib" / "site-packages" / "osgeo4w.pth"
        hook.parent.mkdir(parents=True, exist_ok=True)
        hook.write_text(f"import os; os.add_dll_directory({str(root / 'bin')!a})\n", encoding="ascii")


def _is_osgeo4w(root: Path) -> bool:
    return (root / "bin" / "o4w_env.bat").exists()


def _library_of_app(programs: Path) -> Path | None:
    frameworks = programs.parent / "Frameworks"
    return frameworks if programs.name == "MacOS" and any(frameworks.glob("lib/python3*/os.py")) else None
