"""The dynamics model: thirty years, and a sweep of 1,000 runs beside a loop over `run`."""

import tempfile

import numpy as np

import spatialforest as sf
from benchmarks.timing import process, timed
from spatialforest.core.package_data import package_folder

_KEY = "drivers.home.factor_price"


def main() -> None:
    """Print the times."""
    study = sf.example("two-sectors").scenario("demand_step")
    one, _ = timed(study.run, 10)
    finer, _ = timed(study.set({"steps": 80}).run)
    print(f"  30 years: {one:.3f} s. With ten times the steps, {finer / one:.1f} times that")
    with tempfile.TemporaryDirectory() as out:
        words = ["sweep", str(package_folder("sample_data") / "two-sectors"), "--scenario", "demand_step"]
        swept, peak = process(
            "-m", "spatialforest", *words, "--vary", f"{_KEY}=0.8..1.2", "--draws", "1000", "--out", out
        )
    loop, _ = timed(lambda: [study.set({_KEY: level}).run().summary for level in np.linspace(0.8, 1.2, 1000)], 1)
    print(f"  1,000 runs: {swept:.1f} s, {peak:.0f} MB. The loop: {loop:.1f} s, {loop / swept:.1f} times that")
