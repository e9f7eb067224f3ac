"""Parameters from statistics: calibrated recipes and costs, and demand equations.

As in a model, checked tables go in and tables come out. It may import `markets`, `inputs` and `core`.
"""

from spatialforest.estimation.bounds import bounds_of
from spatialforest.estimation.calibrated_study import world_tables
from spatialforest.estimation.calibration import calibrated, unplaced
from spatialforest.estimation.equation import RHO, Equation, Prior
from spatialforest.estimation.preparation import prepared
from spatialforest.estimation.projections import projected

__all__ = ["RHO", "Equation", "Prior", "bounds_of", "calibrated", "prepared", "projected", "unplaced", "world_tables"]
