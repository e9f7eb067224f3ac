"""Which files we may replace: those that we wrote, and that no study is reading."""

import re
import sqlite3
import zlib
from collections.abc import Collection, Iterable
from contextlib import closing
from pathlib import Path
from urllib.parse import quote
from zipfile import BadZipFile, ZipFile

from spatialforest.core import StudyError, refuse_links

MARK = "Written by spatialforest"  # describes each table of a GeoPackage, and stands in the head of a page
GEOPACKAGE = "results.gpkg"
_OF_THE_FORMAT = ("gpkg_", "rtree_", "sqlite_")


def check_not_input(paths: Iterable[Path], inputs: Collection[Path]) -> None:
    """Refuse to write over any of `inputs`."""
    for path in paths:
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise StudyError(f"{path} is an input of this study, and would be overwritten. Write elsewhere.")


def check_replaceable(folder: Path, names: Collection[str], inputs: Collection[Path]) -> None:
    """Refuse to write over an input, over what is not ours, or over what another program is changing."""
    refuse_links(*(folder / name for name in names))
    paths = [folder / name for name in names if (folder / name).exists()]
    check_not_input(paths, inputs)
    for path in paths:
        pending = [path.with_name(path.name + suffix) for suffix in ("-wal", "-journal")]
        if any(each.exists() and each.stat().st_size for each in pending):
            raise StudyError(f"{path} is being edited in another program. Close it there, or choose another folder.")
        if not is_ours(path):
            raise StudyError(
                f"{path} holds something that spatialforest did not write, and is left as it is. "
                "Move it, or choose another folder."
            )


def is_ours(path: Path) -> bool:
    """Whether all that is in the file is of our writing."""
    if not path.is_file():
        return False
    if path.suffix == ".gpkg":
        tables = _tables(path)
        return bool(tables) and None not in tables.values()
    if path.suffix == ".xlsx":
        return _is_as_written(path)
    with path.open("rb") as file:
        head = file.read(1 << 16).decode("utf-8", "replace")
    if path.suffix == ".csv":  # it can carry no mark, so it is known by its twin in the GeoPackage
        return head.partition("\n")[0].rstrip().split(",") == _tables(path.with_name(GEOPACKAGE)).get(path.stem)
    return MARK in head


def _is_as_written(workbook: Path) -> bool:
    """Its author outlives a user's changes, but a program that saves it again moves its time of change."""
    try:
        with ZipFile(workbook) as archive, archive.open("docProps/core.xml") as file:
            said = file.read(1 << 16).decode("utf-8", "replace")
    except (BadZipFile, KeyError, OSError, EOFError, RuntimeError, ValueError, zlib.error):
        return False
    times = re.findall(r"<dcterms:(?:created|modified)[^<>]*>([^<]*)", said)
    return f"<cp:lastModifiedBy>{MARK}<" in said and len(times) == 2 and times[0] == times[1]


def _tables(path: Path) -> dict[str, list[str] | None]:
    """The columns of each table that is ours, and None for each other."""
    address = "file://" + quote("/" + path.absolute().as_posix().removeprefix("/"), safe="/:") + "?immutable=1"
    try:
        with closing(sqlite3.connect(address, uri=True)) as file:
            names = [name for (name,) in file.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
            if "gpkg_contents" not in names:  # a view of that name could run for ever
                return {}
            ours = {
                name for (name,) in file.execute("SELECT table_name FROM gpkg_contents WHERE description = ?", [MARK])
            }
            columns = "SELECT name FROM pragma_table_info(?) WHERE NOT pk"
            return {
                name: [column for (column,) in file.execute(columns, [name])] if name in ours else None
                for name in names
                if not name.startswith(_OF_THE_FORMAT)
            }
    except sqlite3.Error:
        return {}
