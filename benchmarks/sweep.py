"""40 runs of `siberia` on two cores, beside one."""

from functools import partial

import spatialforest as sf
from benchmarks.timing import agree, timed


def main() -> None:
    """Print the figures."""
    sweep = partial(sf.example("siberia").sweep, {"costs.wage": [700, 1400, 2800, 5600]}, seeds=10)
    (one, serial), (two, parallel) = (timed(partial(sweep, jobs=jobs), 1) for jobs in (1, 2))
    agree(parallel.sweep["profit"].sum(), serial.sweep["profit"].sum())
    print(f"  one core {one:.0f} s, two cores {two:.0f} s, ratio {one / two:.2f}")
