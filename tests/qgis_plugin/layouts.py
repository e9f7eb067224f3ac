"""Folders that mimic the builds of QGIS, and a small engine to install from them."""

import sys
import sysconfig
from pathlib import Path
from zipfile import ZipFile

from spatialforest_qgis.engine.client import Engine

REAL = Path(sys._base_executable).resolve()
VERSION = "{}.{}".format(*sys.version_info)
BACKEND = """
import shutil
def build_wheel(folder, *_, **__):
    shutil.copy("spatialforest-1-py3-none-any.whl", folder)
    return "spatialforest-1-py3-none-any.whl"
"""


def script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n", encoding="utf-8")
    path.chmod(0o755)
    return path


def python(path, version, *, needs_home=False, also="pass"):
    """A program that runs `-c` as that version of Python would."""
    disguise = (
        f"import sys; sys.version_info = ({version.replace('.', ', ')}, 0); sys.base_prefix = sys.argv[1]; {also}; "
        "exec(sys.argv[-1])"
    )
    guard = '[ -n "$PYTHONHOME" ] || { echo "No module named encodings"; exit 1; }\n' * needs_home
    return script(path, f'{guard}exec "{REAL}" -I -c "{disguise}" "{path.parent}" "$@"')


def osgeo4w(root, version):
    """Gives `sys.executable` and `sys.prefix`, as do the other layouts."""
    prefix = root / "apps" / f"Python{version.replace('.', '')}"
    for name in ("python.exe", "python3.exe"):
        python(root / "bin" / name, version, needs_home=True)
        python(prefix / name, version)
    (root / "bin" / "o4w_env.bat").touch()
    return script(root / "bin" / "qgis-bin.exe", "exit 1"), prefix


def older_app(app, version):
    python(app / "Contents/MacOS/bin/python3", version)
    return script(app / "Contents/MacOS/QGIS", "exit 1"), app / "Contents/MacOS"


def newer_app(app, version):
    library = app / "Contents/Frameworks/lib" / f"python{version}"
    library.parent.mkdir(parents=True)
    library.symlink_to(sysconfig.get_path("stdlib"))
    python(app / f"Contents/MacOS/python{version}", version, needs_home=True)
    return script(app / "Contents/MacOS/QGIS", "exit 1"), app / "Contents/Frameworks"


def wheel(folder, name, code="", needs=(), tag="py3-none-any"):
    folder.mkdir(parents=True, exist_ok=True)
    about = f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n" + "".join(f"Requires-Dist: {n}\n" for n in needs)
    with ZipFile(folder / f"{name}-1-{tag}.whl", "w") as archive:
        archive.writestr(f"{name}.py", code)
        archive.writestr(f"{name}-1.dist-info/METADATA", about)
        archive.writestr(f"{name}-1.dist-info/WHEEL", f"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: {tag}\n")
        archive.writestr(f"{name}-1.dist-info/RECORD", "")
    return folder


def small_engine(folder):
    """It needs one package, `solver`, and builds with none."""
    code = "import solver, types\ndef example(name): return types.SimpleNamespace(run=list)"
    source = wheel(folder / "source", "spatialforest", code, ["solver"])
    (source / "backend.py").write_text(BACKEND)
    (source / "pyproject.toml").write_text('[build-system]\nrequires=[]\nbuild-backend="backend"\nbackend-path=["."]')
    (source / "source.sha256").write_text("1")
    (source / "wheels.txt").write_text("solver>=1\n")
    return Engine(folder / "engine", source)
