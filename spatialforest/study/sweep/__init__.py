"""Many runs of one study: which to make, where to make them, and their spread.

It may import what `study` may, and a study's setup.
"""

from spatialforest.study.sweep.batch import sweep
from spatialforest.study.sweep.runs import parse_vary, plan_runs

__all__ = ["parse_vary", "plan_runs", "sweep"]
