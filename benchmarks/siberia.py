"""The example from start to finish, beside a Python that only imports the same libraries."""

import tempfile
from pathlib import Path

from benchmarks.timing import process

LIBRARIES = "geopandas, pyogrio, networkx, scipy.sparse.csgraph, highspy, folium, matplotlib.figure, pydantic, typer"


def main() -> None:
    """Print the figures."""
    with tempfile.TemporaryDirectory() as out:
        seconds, memory = process("-m", "spatialforest", "run", "sample_data/siberia", "--out", out)
        page = Path(out, "map.html").stat().st_size / 1e6
    floor, floor_memory = process("-c", f"import {LIBRARIES}")
    print(f"  run      {seconds:.1f} s, {memory:.0f} MB, page {page:.1f} MB")
    print(f"  imports  {floor:.1f} s, {floor_memory:.0f} MB")
    print(f"  ratio    {seconds / floor:.1f} in time, {memory / floor_memory:.1f} in memory")
    helping, bare = (
        process("-m", "spatialforest", "--help", repeats=10)[0],
        process("-c", "import typer", repeats=10)[0],
    )
    print(f"  --help   {helping:.2f} s, beside {bare:.2f} s to import typer")
