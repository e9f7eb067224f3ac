"""Build the plugin's zip under `dist/`: `make plugin`."""

import hashlib
import json
import sys
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from spatialforest.plugin_bridge.description import description
from spatialforest.version import VERSION

ROOT = Path(__file__).parents[1]
PLUGIN = Path(__file__).with_name("spatialforest_qgis")
SOURCE = [
    "pyproject.toml",
    "README.md",
    "LICENSE",
    "spatialforest/**/*",
    "layers/**/*",
    "sample_data/*.md",
    "sample_data/*/*",
]


def _files(folder: Path, patterns: list[str]) -> dict[str, bytes]:
    found = sorted(path for pattern in patterns for path in folder.glob(pattern) if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in found if "__pycache__" not in path.parts}


def build(folder: Path) -> Path:
    """The plugin, with the engine's source and the engine's description of its models."""
    source, files = _files(ROOT, SOURCE), _files(PLUGIN, ["**/*"])
    # The README is left out, so that a change to it alone makes nobody install the engine again.
    digest = hashlib.sha256(repr({name: content for name, content in source.items() if name != "README.md"}).encode())
    source["source.sha256"] = digest.hexdigest().encode()
    files |= {f"engine_source/{name}": content for name, content in source.items()}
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
