"""What-ifs on the tables: edits and scenarios as users write them, the rows that they pick, and what they change.

It may import `core`, and the rest of `inputs` but for `publishers`.
"""

from spatialforest.inputs.edits.change import Change
from spatialforest.inputs.edits.history import Edited
from spatialforest.inputs.edits.scenarios import Edit, Scenario, Siting, lineage, parse_scenarios, parsed

__all__ = ["Change", "Edit", "Edited", "Scenario", "Siting", "lineage", "parse_scenarios", "parsed"]
