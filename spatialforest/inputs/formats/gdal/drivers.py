"""Handing GDAL a file so that only the driver of its kind can take it.

GDAL offers a file to each of its drivers in turn, whatever the file's name, and some drivers go on to other files and
hosts. pyogrio cannot limit the drivers. But they look for their marks in the text at the start of a file, as far as the
first zero byte. So a binary file must have its own mark and then a zero, and a text file gets a start of our writing,
or is opened under its driver's name.
"""

import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from spatialforest.core import StudyError, for_gdal
from spatialforest.inputs.formats.gdal.database import check_database

TITLES = {
    ".gpkg": "GeoPackage",
    ".shp": "Shapefile",
    ".fgb": "FlatGeobuf",
    ".gdb": "File Geodatabase",
    ".kml": "KML",
    ".geojson": "GeoJSON",
    ".json": "GeoJSON",
}
_STARTS = {".gpkg": rb"SQLite format 3\0", ".shp": rb"\0\0\x27\x0a", ".fgb": rb"(?s)fgb\x03fgb....\0"}
_OF_A_GEODATABASE = re.compile(
    r"(?i)gdb|timestamps|.*\.lock|a[0-9a-f]{8}\.(.*\.)?(gdbtable|gdbtablx|gdbindexes|atx|spx|freelist|horizon|cdf)"
)
_KML_ROOT = re.compile(r"(?s)(?>\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*>)*+<(\w+:)?kml\b")
_KML_START = '<?xml version="1.0"?><!--<kml>-->' + " " * (1 << 16)  # further than any driver looks


def misnamed(suffix: str) -> StudyError:
    """The refusal of a file that is not what its name says. Opening it in QGIS would be no safe cure."""
    return StudyError(
        f"it is no {TITLES[suffix]}, though it is named like one. "
        "Export it again from the program that made it, or ask its sender to."
    )


@contextmanager
def binary_file(path: Path, suffix: str) -> Iterator[Path]:
    """The name by which to open a GeoPackage, a Shapefile or a FlatGeobuf, as `suffix` says."""
    if not path.is_file():
        raise misnamed(suffix)
    with path.open("rb") as file:
        if not re.match(_STARTS[suffix], file.read(16)):
            raise misnamed(suffix)
    if suffix == ".gpkg":
        check_database(path)
    with for_gdal(path) as named:
        yield named


@contextmanager
def geodatabase(path: Path) -> Iterator[Path]:
    """The folder, or a copy of its own files if it holds others, for which another driver might take it."""
    entries = list(path.iterdir()) if path.is_dir() else []
    own = [each for each in entries if _OF_A_GEODATABASE.fullmatch(each.name) and each.is_file()]
    if "a00000001.gdbtable" not in {each.name.lower() for each in own}:
        raise misnamed(".gdb")
    if len(own) == len(entries):
        with for_gdal(path) as named:
            yield named
        return
    with _scratch("copy.gdb") as copy:
        copy.mkdir()
        for each in own:
            if each.suffix.lower() != ".lock":
                shutil.copyfile(each, copy / each.name)
        with for_gdal(copy) as named:
            yield named


@contextmanager
def kml_text(text: str, stem: str) -> Iterator[Path]:
    """A copy in UTF-8, since GDAL reads no other encoding. A layer with no name is called after `stem`."""
    if not _KML_ROOT.match(text):
        raise misnamed(".kml")
    with _scratch(re.sub(r"[!;\t\r\n]", "", stem) + ".kml") as copy:
        copy.write_bytes((_KML_START + re.sub(r"^\s*<\?xml[^>]*>", "", text)).encode(errors="replace"))
        with for_gdal(copy) as named:
            yield named


@contextmanager
def json_text(text: str, driver: str) -> Iterator[str]:
    """A copy in UTF-8, under a name that only `driver` answers to."""
    with _scratch("copy.json") as copy:
        copy.write_bytes(text.encode(errors="replace"))
        yield f"{driver}:{copy}"


@contextmanager
def _scratch(name: str) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder, name)
