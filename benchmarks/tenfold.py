"""Ten times any one of links, mills, forest units or years, from start to finish."""

import tempfile
from pathlib import Path

from benchmarks.country import written
from benchmarks.real_network import country
from benchmarks.timing import process

USUAL = {"links_": 100_000, "mills": 200, "markets": 50, "forests": 2000}


def main() -> None:
    """Print the ratios."""
    with tempfile.TemporaryDirectory() as scratch:

        def measured(name: str, years: int = 2) -> tuple[float, float]:
            sizes = {key: count * (10 if key == name else 1) for key, count in USUAL.items()}
            study = written(country(**sizes), Path(scratch, name))
            return process("-m", "spatialforest", "run", study, "--years", str(years), repeats=1)

        seconds, memory = measured("usual")
        print(f"  usual: {seconds:.0f} s, {memory:,.0f} MB")
        for name, years in (("links_", 2), ("mills", 2), ("forests", 2), ("years", 20)):
            more, larger = measured(name, years)
            print(f"  {name.strip('_')}: {more / seconds:.1f} times the time, {larger / memory:.1f} times the memory")
