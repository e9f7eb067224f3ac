"""The wood supply of a site: how much wood a mill could get there, and at what cost, alone and against other buyers.

`woodshed.py` answers from end to end. It may import the rest of the model, and what the model may.
"""

from spatialforest.models.industry.supply.newcomer import check_forests
from spatialforest.models.industry.supply.woodshed import Woodshed

__all__ = ["Woodshed", "check_forests"]
