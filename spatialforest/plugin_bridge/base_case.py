"""The panel's study without its what-ifs. It is read and run once, and kept while nothing that it came from changes."""

import hashlib
import json
import sqlite3
import time
from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from spatialforest.core import Report, StudyError
from spatialforest.inputs import local_path
from spatialforest.output import Contents
from spatialforest.plugin_bridge.what_ifs import document_of
from spatialforest.study import Setup, Study, setup_of

_OF_A_SNAPSHOT = ("layer", "gpkg_geometry_columns", "gpkg_spatial_ref_sys")  # the tables that hold all it says


@dataclass
class BaseCase:
    """A study in its scenario. It is matched before that."""

    setup: Setup
    key: str = ""  # of what the panel holds, and of what is in its layers
    others: Mapping[Path, str] = field(default_factory=dict)  # a digest of each further file that was read
    _result: Contents | None = None

    def result(self) -> Contents:
        """That of its run."""
        if self._result is None:
            self._result = self.setup.run()
        return self._result


_kept: list[BaseCase] = []  # the last one


def base_case(study: Mapping[str, Any]) -> BaseCase:
    """The one that is kept, if it is this study's, and else a new one."""
    folder, started = Path(study["folder"]).absolute(), time.time()
    key, sources = _key(study, folder)
    for kept in _kept:
        found_alike = not kept.others or kept.setup.folder == folder
        if kept.key == key and found_alike and _digests(kept.others) == kept.others:
            kept.setup = replace(kept.setup, folder=folder)
            return kept
    _kept.clear()
    setup = setup_of(document_of(study), folder / "study.toml", Report())
    if study.get("matched"):
        setup = Study._of(setup).matched()._setup  # noqa: SLF001
    if study["scenario"]:
        setup = setup.in_scenario(study["scenario"])
    others = _digests(set(setup.paths) - sources)
    case = BaseCase(setup, key, others)
    # A file that was saved while it was being read may have the digest of what was not read.
    if key and all(others.values()) and not any(_saved_since(path, started) for path in others):
        _kept.append(case)
    return case


def _key(study: Mapping[str, Any], folder: Path) -> tuple[str, set[Path]]:
    """A layer comes in a new file each time, so it is known by its name and contents. The key is empty if in doubt."""
    layers: dict[str, list[dict[str, Any]]] = {}
    paths = set()
    try:
        for role, sources in study["layers"].items():
            for source in sources:
                paths.add(path := local_path(written := source["path"], folder))
                name = path.name if Path(written).is_absolute() else written
                layers.setdefault(role, []).append(source | {"path": [name, _snapshot_digest(path) or _digest(path)]})
    except (StudyError, OSError):  # reading it will say what is wrong
        return "", set()
    return json.dumps([document_of({**study, "layers": layers}), study["scenario"], study.get("matched")]), paths


def _snapshot_digest(path: Path) -> str:
    """Of a layer that the plugin wrote, less the time of writing. It is empty for any other file."""
    if path.suffix != ".gpkg" or path.with_name(f"{path.name}-wal").exists():
        return ""
    hashed = hashlib.sha256()
    try:
        with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as file:
            tables = dict(file.execute("SELECT name, sql FROM sqlite_master WHERE type = 'table'"))
            if "gpkg_contents" not in tables or '"sf_row"' not in tables.get("layer", ""):
                return ""
            if file.execute("SELECT count(*) FROM gpkg_contents").fetchone() != (1,):
                return ""
            for name in filter(tables.get, _OF_A_SNAPSHOT):
                hashed.update(tables[name].encode())
                rows = file.execute(f"SELECT * FROM {name}")  # noqa: S608 - the names are our own
                while some := rows.fetchmany(10_000):
                    hashed.update(repr(some).encode())
    except sqlite3.Error:
        return ""
    return hashed.hexdigest()


def _parts(path: Path) -> list[Path]:
    """The files of a folder, or a file with those that go with it, such as a Shapefile's or a database's journal."""
    if path.is_dir():
        return sorted(filter(Path.is_file, path.iterdir()))
    stem = f"{path.stem.lower()}."
    return sorted(each for each in path.parent.iterdir() if each.name.lower().startswith(stem) and each.is_file())


def _digest(path: Path) -> str:
    hashed = hashlib.sha256()
    for part in _parts(path):
        with part.open("rb") as file:
            hashed.update(ascii(part.name).encode() + hashlib.file_digest(file, "sha256").digest())
    return hashed.hexdigest()


def _digests(paths: Iterable[Path]) -> dict[Path, str]:
    """All are empty if one cannot be read."""
    try:
        return {path: _digest(path) for path in paths}
    except OSError:
        return dict.fromkeys(paths, "")


def _saved_since(path: Path, moment: float) -> bool:
    try:
        return any(part.stat().st_mtime >= moment for part in _parts(path))
    except OSError:
        return True
