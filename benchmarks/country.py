"""A country from start to finish, in a new process, beside one that only reads its files."""

import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

import geopandas as gpd
from playwright.sync_api import sync_playwright

from benchmarks.real_network import country
from benchmarks.timing import process, timed


def written(layers: Mapping[str, gpd.GeoDataFrame], folder: Path) -> str:
    """Save a study as GeoPackages."""
    folder.mkdir(exist_ok=True)
    for name, layer in layers.items():
        layer.to_file(folder / f"{name}.gpkg")
    listed = "".join(f'{name} = "{name}.gpkg"\n' for name in layers)
    (folder / "study.toml").write_text(f"format = 1\n[layers]\n{listed}", encoding="utf-8")
    return str(folder)


def _opening_seconds(page: Path) -> float:
    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page(offline=True)

        def show() -> None:
            tab.goto(page.as_uri(), timeout=0)
            tab.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")

        return timed(show, 1)[0]


def main() -> None:
    """Print the figures."""
    with tempfile.TemporaryDirectory() as scratch:
        study = written(country(), Path(scratch))
        seconds, memory = process("-m", "spatialforest", "run", study, repeats=1)
        reading = f"import geopandas, pathlib; [geopandas.read_file(f) for f in pathlib.Path({study!r}).glob('*.gpkg')]"
        floor, floor_memory = process("-c", reading, repeats=1)
        page = Path(study, "out", "map.html")
        print(f"  run {seconds:.0f} s, {memory:,.0f} MB. Reading alone {floor:.1f} s, {floor_memory:,.0f} MB")
        print(f"  ratio {seconds / floor:.0f} in time, {memory / floor_memory:.1f} in memory")
        print(f"  page {page.stat().st_size / 1e6:.1f} MB, opens in {_opening_seconds(page):.1f} s")
