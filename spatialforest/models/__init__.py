"""The models, by the name that `model` takes in a study.

Each is a folder, and a function from checked tables and settings to result tables. A model reads no file and draws
nothing. It may import `markets`, `costs`, `transport`, `inputs` and `core`, and never another model.
"""

from typing import Any

from spatialforest.models.dynamics import DYNAMICS
from spatialforest.models.equilibrium import EQUILIBRIUM
from spatialforest.models.industry import INDUSTRY
from spatialforest.models.model import Case, Enquiry, Findings, Model, SiteSupply, stand_in
from spatialforest.models.plan import PLAN

__all__ = ["MODELS", "Case", "Enquiry", "Findings", "Model", "SiteSupply", "stand_in"]

MODELS: dict[str, Model[Any]] = {"industry": INDUSTRY, "equilibrium": EQUILIBRIUM, "plan": PLAN, "dynamics": DYNAMICS}
