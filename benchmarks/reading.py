"""Reading and checking a network of 50,000 links, beside one of 500,000, in each kind of file."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import osmium
import pandas as pd
import shapely

USUAL = 50_000
# Time and memory are counted from when the libraries are loaded, whose share would flatter the ratio.
READ = """
import json, re, sys, time
import charset_normalizer, osmium, python_calamine, pyarrow.parquet
import spatialforest as sf
def megabytes(name):
    return int(re.search(name + r":\\s+(\\d+)", open("/proc/self/status").read())[1]) / 1024
sf.example("valley")
sites = {name: f"sample_data/valley/{name}.csv" for name in ("mills", "markets")}
before, start = megabytes("VmRSS"), time.perf_counter()
sf.Study(**sites, network=sys.argv[1])
print(json.dumps([time.perf_counter() - start, megabytes("VmHWM") - before]))
"""


def _write(path: Path, count: int) -> None:
    random = np.random.default_rng(1)
    corners = (random.uniform([20, 60], [30, 65], (count, 1, 2)) + random.uniform(0, 0.01, (count, 3, 2))).round(5)
    columns = {"name": [f"Tie {number}" for number in range(count)], "km": random.uniform(1, 2, count).round(2)}
    links = gpd.GeoDataFrame(columns, geometry=shapely.linestrings(corners), crs=4326)
    if path.suffix == ".pbf":
        with osmium.SimpleWriter(path) as writer:
            for number, place in enumerate(corners.reshape(-1, 2).tolist(), 1):
                writer.add_node(osmium.osm.mutable.Node(id=number, location=tuple(place)))
            for number in range(count):
                nodes = [3 * number + corner for corner in (1, 2, 3)]
                writer.add_way(osmium.osm.mutable.Way(id=number + 1, nodes=nodes, tags={"highway": "track"}))
    elif path.suffix == ".csv":
        pd.DataFrame(links.to_wkt()).to_csv(path, index=False, sep=";", decimal=",")
    elif path.suffix == ".xlsx":
        pd.DataFrame(links.to_wkt()).to_excel(path, index=False)
    elif path.suffix == ".parquet":
        links.to_parquet(path)
    else:
        links.to_file(path)


def _read(path: Path) -> np.ndarray:
    command = [sys.executable, "-c", READ, str(path)]
    return np.min(
        [json.loads(subprocess.run(command, capture_output=True, check=True).stdout) for _ in range(2)], axis=0
    )


def main() -> None:
    """Print the figures."""
    for suffix in (".csv", ".xlsx", ".gpkg", ".shp", ".geojson", ".parquet", ".osm.pbf"):
        with tempfile.TemporaryDirectory() as scratch:
            paths = [Path(scratch, f"{count}{suffix}") for count in (USUAL, 10 * USUAL)]
            for path, count in zip(paths, (USUAL, 10 * USUAL), strict=True):
                _write(path, count)
            usual, tenfold = map(_read, paths)
        print(
            f"  {suffix:<9}{usual[0]:.2f} s and {usual[1]:.0f} MB; "
            f"ten times: {tenfold[0]:.1f} s and {tenfold[1]:.0f} MB; "
            "ratios {:.1f} and {:.1f}".format(*(tenfold / usual))
        )
