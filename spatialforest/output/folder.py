"""A result's files, written whole or not at all."""

import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from spatialforest.errors import StudyError
from spatialforest.output.contents import Contents
from spatialforest.output.geopackage import write_geopackage
from spatialforest.output.page import page
from spatialforest.output.spreadsheets import write_csv
from spatialforest.progress import tracked

GEOPACKAGE, PAGE = "results.gpkg", "map.html"


def write_result(contents: Contents, folder: Path) -> None:
    """Write the GeoPackage, the page and the CSV files into `folder`."""
    writers: dict[str, Callable[[Path], object]] = {
        GEOPACKAGE: partial(write_geopackage, contents),
        PAGE: lambda path: path.write_text(page(contents), encoding="utf-8"),
    }
    tables = {
        f"{name}.csv": partial(write_csv, table) for name, table in contents.tables.items() if contents.layers[name].csv
    }
    write_together(folder, writers | tables)


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Turn a failure to write into a message."""
    try:
        yield
    except OSError as error:
        raise StudyError(
            f"Cannot write to {folder}: {error.strerror or error}. Any earlier result is as it was. "
            "Close the programs that have its files open, free some space, or choose another folder."
        ) from error


def write_together(folder: Path, writers: Mapping[str, Callable[[Path], object]]) -> None:
    """Write each file beside its place, and only then move them all in."""
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        staging = Path(tempfile.mkdtemp(prefix=".writing-", dir=folder))
        try:
            for name in tracked("Writing", list(writers)):
                writers[name](staging / name)
            _swap_in(list(writers), staging, folder)
        finally:
            shutil.rmtree(staging, ignore_errors=True)


def _swap_in(names: list[str], staging: Path, folder: Path) -> None:
    for name in names:
        if (folder / name).is_dir():
            raise OSError(f"{name} is a folder")
    moves = [(folder / name, staging / f"earlier-{name}") for name in names if (folder / name).exists()]
    moves += [(staging / name, folder / name) for name in names]
    done: list[tuple[Path, Path]] = []
    try:
        for source, target in moves:
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise
