"""Ten years of `siberia` once routed, beside the same with ten times the mills, demand and allowable cut."""

import pandas as pd

import spatialforest as sf
from benchmarks.timing import timed


def main() -> None:
    """Print the figures."""
    study = sf.example("siberia")
    mills = pd.read_csv("sample_data/siberia/mills.csv").drop(columns="id")
    more = pd.concat(
        mills.assign(capacity=mills["capacity"] * (0.75 + copy / 18), lon=mills["lon"] + copy / 500)
        for copy in range(1, 10)
    )
    larger = (
        study.edit("mills", add=more).edit("markets", scale={"demand": 10}).edit("forests", scale={"allowable_cut": 10})
    )
    for case in (study, larger):
        case.check()
    (usual, _), (tenfold, _) = timed(study.run), timed(larger.run, 2)
    print(f"  205 mills {usual:.2f} s, 2,050 mills {tenfold:.1f} s, ratio {tenfold / usual:.1f}")
