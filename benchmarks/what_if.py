"""One year of `siberia` with a higher wage, beside the first run of a new process, which has to route."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import spatialforest as sf
from benchmarks.timing import timed


def first_and_what_if(solver: str) -> tuple[float, float]:
    """The seconds of each. Reading the study is in neither."""
    study = sf.example("siberia").set({"years": 1, "allocation.solver": solver})
    return timed(study.run, 1)[0], timed(lambda: study.set({"costs.wage": 2000}).run())[0]


def main() -> None:
    """Print the figures."""
    for solver in ("highs", "auction"):
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
            first, again = map(min, zip(*pool.map(first_and_what_if, [solver] * 3), strict=True))
        print(f"  {solver:<8}first run {first:.2f} s, what-if {again:.2f} s, ratio {first / again:.1f}")
