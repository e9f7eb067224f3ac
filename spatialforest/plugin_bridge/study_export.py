"""Writing what the panel holds as `study.toml`."""

import os
import re
import shutil
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path
from typing import Any

import tomli_w

from spatialforest.inputs import preset_titles
from spatialforest.output import write_file, writing_to
from spatialforest.plugin_bridge.what_ifs import document_of, edits_of, settings_of

WHAT_IF = "what_if"
_HEADING = "# Saved from the QGIS panel.\n"
MATCHED = "# In the panel, its first year is matched to what was observed.\n"
_NAMING_FILES = ("add", "within", "protect", "candidates", "area")  # keys of edits, scenarios and their parts


def save_study(study: dict[str, Any], path: str) -> dict[str, Any]:
    """The what-ifs become a scenario. A file that someone has written or commented by hand is kept beside it."""
    file, document, warnings = Path(path), document_of(study), []
    if study["what_if"]:
        scenarios = document.setdefault("scenarios", {})
        name = next(name for name in _numbered(WHAT_IF) if name not in scenarios)
        parts = {"based_on": study["scenario"], "set": settings_of(study), "edits": list(edits_of(study).values())}
        scenarios[name] = {key: part for key, part in parts.items() if part}
        warnings.append(f"The what-ifs are saved as the scenario {name}.")
    if study.get("matched"):
        warnings.append("The study is saved unmatched. The command spatialforest match writes a matched copy of it.")

    def moved(written: str) -> str:
        slashed = written.replace("\\", "/")
        if re.match(r"//|/\?\?/|\w\w+://", slashed):  # to resolve a share's path is to call on its server
            return slashed
        return _relative(Path(study["folder"], slashed), file.parent)

    document["layers"] = {name: _source(sources, moved) for name, sources in document["layers"].items()}
    if document.get("preset") and document["preset"] not in preset_titles():
        document["preset"] = moved(document["preset"])
    for table in _tables_naming_files(document):
        table |= {key: _source(table[key], moved) for key in _NAMING_FILES if key in table}
    text = _HEADING + MATCHED * bool(study.get("matched")) + tomli_w.dumps(document)
    with writing_to(file.parent):
        if file.is_file() and _is_by_hand(file.read_text("utf-8", "replace")):
            spares = (file.with_suffix(f".{name}.toml") for name in _numbered("earlier"))
            spare = next(each for each in spares if not os.path.lexists(each))  # a link to nothing is a name taken
            shutil.copyfile(file, spare)
            warnings.append(f"The earlier {file.name}, with its comments, is kept as {spare.name}.")
    write_file(file, lambda target: target.write_text(text, encoding="utf-8"))
    return {"warnings": warnings}


def _is_by_hand(text: str) -> bool:
    return not text.startswith(_HEADING) or "#" in text.removeprefix(_HEADING).removeprefix(MATCHED)


def _numbered(stem: str) -> Iterator[str]:
    yield stem
    yield from (f"{stem}_{number}" for number in count(2))


def _tables_naming_files(document: dict[str, Any]) -> Iterator[dict[str, Any]]:
    tables = list(document.get("edits", []))
    for scenario in document.get("scenarios", {}).values():
        tables += [scenario, *scenario.get("edits", []), scenario.get("site", {})]
    for table in tables:
        disturbances = table.get("disturb", [])
        yield from (table, *(disturbances if isinstance(disturbances, list) else [disturbances]))


def _source(given: object, moved: Callable[[str], str]) -> object:
    """A source in its shortest form, with its paths moved. A box, and rows that are written out, stay as they are."""
    if isinstance(given, str):
        return moved(given)
    if isinstance(given, list):
        sources = [_source(each, moved) for each in given]
        return sources[0] if len(sources) == 1 else sources
    if isinstance(given, dict) and "path" in given:
        options = {key: value for key, value in given.items() if key != "path" and value != {}}
        if "mask" in options:
            options["mask"] = _source(options["mask"], moved)
        if isinstance(options.get("rasters"), dict):
            options["rasters"] = {name: _source(raster, moved) for name, raster in options["rasters"].items()}
        return {"path": moved(given["path"]), **options} if options else moved(given["path"])
    return given


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive, whose letter is kept: it may stand for a share
        return path.absolute().as_posix()
