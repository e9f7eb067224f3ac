"""How soon input past each limit is refused, with memory capped, beside the check of `valley` itself."""

import re
import sqlite3
import struct
import subprocess
import sys
import tempfile
from contextlib import closing
from functools import partial
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import geopandas as gpd
import pyarrow as pa
import xlsxwriter
from pyarrow import parquet

from benchmarks.timing import timed
from spatialforest.study.examples import copy_example

CAP = 1200 * 2**20  # bytes of data, of which the libraries reserve about half
LINKS, SITES = 10_000_100, 100_100


def capped_check(folder: Path) -> list[str]:
    """The command that checks a study under the cap."""
    start = f"import resource, runpy; resource.setrlimit(resource.RLIMIT_DATA, ({CAP}, {CAP})); "
    start += (
        "import os; os.environ['OPENBLAS_NUM_THREADS'] = '1'; runpy.run_module('spatialforest', run_name='__main__')"
    )
    return [sys.executable, "-c", start, "check", str(folder)]


def _named(folder: Path, layer: str, suffix: str) -> Path:
    study = folder / "study.toml"
    study.write_text(re.sub(rf'{layer} = ".*"', f'{layer} = "big{suffix}"', study.read_text()))
    return folder / f"big{suffix}"


def links_in_a_table(folder: Path) -> str:
    """Each case spoils the study in `folder`, and gives a part of the message that it must get."""
    with _named(folder, "network", ".csv").open("wb") as file:
        file.write(b"wkt\n")
        file.writelines(b'"LINESTRING(0 0,1 1)"\n' * (LINKS // 100) for _ in range(100))
    return "over 10,000,000 rows"


def links_in_a_geopackage(folder: Path) -> str:
    """Only its own count of them is raised, which is all that is read."""
    gpd.read_file(folder / "network.geojson").to_file(path := _named(folder, "network", ".gpkg"))
    with closing(sqlite3.connect(path)) as file, file:
        file.execute("UPDATE gpkg_ogr_contents SET feature_count = ?", [LINKS])
    return "over 10,000,000 rows"


def links_in_parquet(folder: Path) -> str:
    """They take next to no room on disk."""
    parquet.write_table(pa.table({"km": pa.repeat(1, LINKS)}), _named(folder, "network", ".parquet"))
    return "over 10,000,000 rows"


def sites_in_a_table(folder: Path) -> str:
    """Ten times the limit."""
    _named(folder, "mills", ".csv").write_text("lon,lat,capacity\n" + "25,63,1\n" * 10 * SITES)
    return "over 100,000 rows"


def sites_in_geojson(folder: Path) -> str:
    """Just past it."""
    feature = '{"type":"Feature","properties":{},"geometry":{"type":"Point","coordinates":[25,63]}}'
    features = ",".join([feature] * SITES)
    _named(folder, "mills", ".geojson").write_text(f'{{"type":"FeatureCollection","features":[{features}]}}')
    return "over 100,000 rows"


def a_far_cell_in_a_workbook(folder: Path) -> str:
    """Two cells that span seventeen billion."""
    with xlsxwriter.Workbook(_named(folder, "mills", ".xlsx")) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "capacity")
        sheet.write("XFD1048576", 1)
    return "reaches to column XFD and row 1,048,576"


def columns(folder: Path) -> str:
    """A table on its side."""
    _named(folder, "mills", ".csv").write_text((",".join(map(str, range(16_000))) + "\n") * 3)
    return "16,000 columns"


def a_zip_that_swells(folder: Path) -> str:
    """Only its own record of their sizes is raised."""
    with ZipFile(path := _named(folder, "network", ".zip"), "w", ZIP_DEFLATED) as archive:
        for name in ("a.csv", "b.csv"):
            archive.writestr(name, "0" * 12_345)
    path.write_bytes(path.read_bytes().replace(struct.pack("<I", 12_345), struct.pack("<I", 3 * 2**30)))
    return "it holds 6.0 GB"


def pairs(folder: Path) -> str:
    """Neither layer is big."""
    (folder / "mills.csv").write_text("lon,lat,capacity\n" + "25,63,1\n" * 10_000)
    (folder / "markets.csv").write_text("lon,lat,demand,price\n" + "25,63,1,99\n" * 10_000)
    return "100,000,000 pairs"


def years(folder: Path) -> str:
    """One too many."""
    (folder / "study.toml").write_text("years = 501\n" + (folder / "study.toml").read_text())
    return "less than or equal to 500"


CASES = [
    *(links_in_a_table, links_in_a_geopackage, links_in_parquet, sites_in_a_table, sites_in_geojson),
    *(a_far_cell_in_a_workbook, columns, a_zip_that_swells, pairs, years),
]


def main() -> None:
    """Print the figures."""
    usual = 0.0
    for case in [None, *CASES]:
        with tempfile.TemporaryDirectory() as scratch:
            copy_example("valley", Path(scratch))
            message = case(Path(scratch)) if case else ""
            seconds, ran = timed(partial(subprocess.run, capped_check(Path(scratch)), capture_output=True, text=True))
        if message not in ran.stderr or ran.returncode != 2 * bool(case):
            raise SystemExit(ran.stderr)
        usual = usual or seconds
        print(
            f"  {case.__name__.replace('_', ' ') if case else 'valley':<26}{seconds:.1f} s, ratio {seconds / usual:.1f}"
        )
