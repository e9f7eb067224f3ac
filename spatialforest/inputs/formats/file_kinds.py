"""Which reader a file gets, and the files inside a zip."""

import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from lzma import LZMAError
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from spatialforest.core import StudyError, listing
from spatialforest.inputs.formats.delimited import read_delimited
from spatialforest.inputs.formats.gdal import GDAL_SUFFIXES, layer_names, read_gdal
from spatialforest.inputs.formats.geotiff import RASTERS
from spatialforest.inputs.formats.osm import read_osm
from spatialforest.inputs.formats.parquet import read_parquet
from spatialforest.inputs.formats.request import Cells, Request, check_bytes
from spatialforest.inputs.formats.text import guessed
from spatialforest.inputs.formats.workbooks import read_workbook, sheet_names

OSM = (".osm", ".pbf", ".osm.gz", ".osm.bz2")
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_NAMED_IN_UTF8 = 0x800
_ZIPS = (".zip", ".kmz")


def _read_zip(request: Request) -> Cells:
    with _unpacked(request.path) as inside:
        if len(inside) == 1:
            (name,), layer = inside, None if request.layer in inside else request.layer
        else:
            name, layer = request.chosen_layer(list(inside)), None
        cells = read_file(replace(request, path=inside[name], layer=layer))
    cells.how.insert(0, f"zipped as {inside[name].name}")
    return cells


_READERS: dict[str, Callable[[Request], Cells]] = {
    **dict.fromkeys(GDAL_SUFFIXES, read_gdal),
    **dict.fromkeys((".parquet", ".geoparquet"), read_parquet),
    **dict.fromkeys((".csv", ".tsv", ".txt"), read_delimited),
    **dict.fromkeys(_WORKBOOKS, read_workbook),
    **dict.fromkeys(OSM, read_osm),
    **dict.fromkeys(_ZIPS, _read_zip),
}
SUFFIXES = (*_READERS, *RASTERS)


def read_file(request: Request) -> Cells:
    """The cells of any kind of file that we read."""
    for suffix, reader in _READERS.items():
        if request.path.name.lower().endswith(suffix):
            return reader(request)
    raise StudyError(f"this kind of file cannot be read. Save it as one of: {listing(_READERS)}.")


def layers_in(path: Path) -> list[str | None]:
    """What `layer` may be for this file. None if it need not be given."""
    suffix, names = path.suffix.lower(), list[str]()
    if suffix in _ZIPS:
        with _unpacked(path) as inside:
            if len(inside) == 1:
                return layers_in(*inside.values())
            names = list(inside)
    elif suffix in _WORKBOOKS:
        names = sheet_names(path)
    elif suffix in GDAL_SUFFIXES:
        names = layer_names(path)
    return list(names) if len(names) > 1 else [None]


def readable_files(folder: Path, depth: int, *, rasters: bool = False) -> list[Path]:
    """The files that we could read, down to `depth` folders below. Hidden files and Excel's locks are passed over."""
    found = []
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "~$", "__MACOSX")):
            continue
        if path.name.lower().endswith(SUFFIXES if rasters else tuple(_READERS)):
            found.append(path)
        elif path.is_dir() and depth:
            found += readable_files(path, depth - 1, rasters=rasters)
    return found


@contextmanager
def _unpacked(path: Path) -> Iterator[dict[str, Path]]:
    """The files in a zip, by their names less the suffix. A read-me counts only if there is nothing else."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            with ZipFile(path) as archive:
                check_bytes(sum(member.file_size for member in archive.infolist()))
                for member in archive.infolist():
                    if not member.flag_bits & _NAMED_IN_UTF8:
                        name = member.filename.encode("cp437")
                        page = guessed(name).name
                        member.filename = name.decode({"cp1252": "cp437"}.get(page, page), "replace")
                    archive.extract(member, folder)
        except StudyError:
            raise
        except (BadZipFile, RuntimeError, EOFError, ValueError, LZMAError, zlib.error) as error:
            raise StudyError(f"it cannot be unzipped ({error}). Unzip it yourself, and name the file in it.") from error
        files = [file for file in readable_files(Path(folder), 5) if file.suffix.lower() not in _ZIPS]
        files = [file for file in files if file.suffix.lower() != ".txt"] or files
        stems = [file.stem for file in files]
        yield {
            file.stem if stems.count(file.stem) == 1 else file.relative_to(folder).as_posix(): file for file in files
        }
