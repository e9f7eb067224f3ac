"""`wood.cell_km`: big forest units are cut into cells before a run, and the results are summed back to the units.

In between, the model takes each cell for a forest unit. Nothing here imports the rest of the model but its settings.
"""

from spatialforest.models.industry.cells.cutting import SHARE, WHOLE, WHOLE_ROW, in_cells
from spatialforest.models.industry.cells.squares import areas_km2, squares_over
from spatialforest.models.industry.cells.summing import by_units, combined

__all__ = ["SHARE", "WHOLE", "WHOLE_ROW", "areas_km2", "by_units", "combined", "in_cells", "squares_over"]
