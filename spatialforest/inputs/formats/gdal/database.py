"""A GeoPackage as the SQLite database that it is, looked at before GDAL runs any of the SQL in it."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import quote

from spatialforest.core import StudyError, is_link

_AGAIN = "Ask its sender for a GeoPackage of plain layers."
_ORDINARY = re.compile(r"(?i)CREATE\s+(TABLE|VIEW|TRIGGER|(UNIQUE\s+)?INDEX)\b")
_OWN_NAME = re.compile(r"""(?i)^CREATE\s+TABLE\s+["']?\w+""")  # which a bracket follows, as it does a function's
# These kinds of virtual table are indexes of the file's own rows. Others, such as VirtualOGR, open further files.
_OWN_INDEX = re.compile(
    r"""(?ix) CREATE \s+ VIRTUAL \s+ TABLE \s+ ("([^"]|"")*" | '([^']|'')*' | \[[^\]]*\] | `[^`]*` | \w+) \s+ USING \s+
        ["']? (rtree(_i32)? | fts[345] | VirtualSpatialIndex | VirtualElementary | VirtualKNN2?) ["']? \s* (\(|$)"""
)
# The functions of SQLite, GDAL and SpatiaLite that reach files or hosts, or run further SQL.
_REACHING = re.compile(
    r"""(?ix) \b (load_extension | (read|write)file | eval | ogr_(geocode|datasource)\w* | gdal_get_\w+
        | Blob(To|From)File | XB_\w+ | (Sql|Stored)Proc_\w+ | (Im|Ex)port(SHP|DBF|DXF|KML|WFS|XLS|GeoJSON|Zip)\w*)
        ["'`\]]? \s* (\( | /\* | --)"""
)


@contextmanager
def connected(path: Path) -> Iterator[sqlite3.Connection]:
    """For reading, with any changes that another program has saved beside the file so far."""
    log = Path(f"{path.resolve()}-wal")
    mode = "mode=ro" if log.is_file() and log.stat().st_size else "immutable=1"
    address = "file://" + quote("/" + path.absolute().as_posix().removeprefix("/"), safe="/:", errors="surrogateescape")
    try:
        with closing(sqlite3.connect(f"{address}?{mode}", uri=True)) as database:
            database.text_factory = lambda text: text.decode("utf-8", "replace")
            yield database
    except sqlite3.Error as error:
        raise StudyError(f"cannot be read ({error}). Fetch it again, or save it again from QGIS.") from error


def check_database(path: Path) -> None:
    """Refuse a GeoPackage that holds more than its own data."""
    _check_journals(path.resolve())
    with connected(path) as database:
        parts = database.execute("SELECT CAST(name AS TEXT), CAST(sql AS TEXT) FROM sqlite_master").fetchall()
    for name, sql in parts:
        if sql and not (_ORDINARY.match(sql) or _OWN_INDEX.match(sql)):
            raise StudyError(f"its table {name} stands for data outside the file, which is not followed. {_AGAIN}")
        if sql and (call := _REACHING.search(_OWN_NAME.sub("", sql))):
            raise StudyError(f"{name} in it calls {call[1]}, which could reach outside the file. {_AGAIN}")
    if "gpkg_contents" not in {str(name).lower() for name, _ in parts}:
        raise StudyError("it is no GeoPackage, though it is named like one. Save its layers as one from QGIS.")


def _check_journals(path: Path) -> None:
    """SQLite writes to the files beside a database, and deletes a file that an unfinished journal names."""
    for beside in (Path(f"{path}-{ending}") for ending in ("journal", "wal", "shm")):
        if is_link(beside):
            raise StudyError(f"{beside.name} beside it is a link to another place. Delete that link.")
    if (journal := Path(f"{path}-journal")).is_file():
        with journal.open("rb") as file:
            unfinished = any(file.read(8))
        if unfinished:
            raise StudyError(
                f"a change to it is unfinished, as {journal.name} beside it shows. Close the program that is editing "
                "it. If it came from someone else, ask for it again."
            )


def quoted(name: str) -> str:
    """A table's name as SQL has it."""
    return '"' + name.replace('"', '""') + '"'


def rows_in(path: Path, table: str) -> int | None:
    """How many rows a table has. None for a view, which GDAL counts for itself."""
    with connected(path) as database:
        if not database.execute("SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = ?", [table]).fetchone():
            return None
        return int(database.execute(f"SELECT count(*) FROM {quoted(table)}").fetchone()[0])  # noqa: S608 - quoted
