"""One year of `siberia` with a higher wage, beside the first run, which has to route."""

import spatialforest as sf
from benchmarks.timing import timed
from spatialforest.cache import Cache


def main() -> None:
    """Print the figures."""
    for solver in ("highs", "auction"):
        study = sf.example("siberia").set({"years": 1, "allocation.solver": solver})

        def first_run(study: sf.Study = study) -> None:
            Cache._memory.clear()  # noqa: SLF001
            study.run()

        (first, _), (again, _) = timed(first_run), timed(lambda study=study: study.set({"costs.wage": 2000}).run(), 5)
        print(f"  {solver:<8}first run {first:.2f} s, what-if {again:.2f} s, ratio {first / again:.1f}")
