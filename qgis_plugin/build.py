"""Build the plugin's zip under `dist/`: `make plugin`."""

import hashlib
import json
import runpy
import sys
import tomllib
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from spatialforest.plugin_bridge.forms import description
from spatialforest.version import VERSION

ROOT = Path(__file__).parents[1]
PLUGIN = Path(__file__).with_name("spatialforest_qgis")
SOURCE = [
    "pyproject.toml",
    "README.md",
    "LICENSE",
    "spatialforest/**/*",
    "layers/**/*",
    "presets/*.csv",
    "sample_data/*.md",
    "sample_data/*/*",
]
# Our dependencies need these on Windows alone, so pip leaves them out when it downloads for Windows elsewhere.
ON_WINDOWS = ["colorama", "tzdata"]


def wheels() -> list[str]:
    """What a folder of wheels must hold, for the engine to be built and installed from it on any system."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    needed = [*project["build-system"]["requires"], *project["project"]["dependencies"], *ON_WINDOWS]
    return [requirement.partition(";")[0] for requirement in needed]


def _files(folder: Path, patterns: list[str]) -> dict[str, bytes]:
    found = sorted(path for pattern in patterns for path in folder.glob(pattern) if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in found if "__pycache__" not in path.parts}


def build(folder: Path) -> Path:
    """The plugin, with the engine's source, the engine's description of its models, and the manual."""
    source, files = _files(ROOT, SOURCE), _files(PLUGIN, ["**/*"])
    # The README is left out, so that a change to it alone makes nobody install the engine again.
    digest = hashlib.sha256(repr({name: content for name, content in source.items() if name != "README.md"}).encode())
    source["source.sha256"] = digest.hexdigest().encode()
    files |= {f"engine_source/{name}": content for name, content in source.items()}
    files["engine_source/wheels.txt"] = "".join(f"{each}\n" for each in wheels()).encode()
    # By its path, since this file runs both as a script and as a module.
    pages = runpy.run_path(str(PLUGIN.with_name("manual.py")))["manual"](ROOT)
    files |= {f"manual/{name}": content for name, content in pages.items()}
    files["description.json"] = json.dumps(description()).encode()
    files["metadata.txt"] = files["metadata.txt"].replace(b"{version}", VERSION.encode())
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"{PLUGIN.name}-{VERSION}.zip"
    with ZipFile(target, "w", ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(f"{PLUGIN.name}/{name}", content)
    return target


if __name__ == "__main__":
    sys.stdout.write(
        f"In QGIS, choose Plugins, Manage and Install Plugins, Install from ZIP:\n{build(ROOT / 'dist')}\n"
    )
