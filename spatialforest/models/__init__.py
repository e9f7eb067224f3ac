"""The models, by the name that `model` takes in a study."""

from typing import Any

from spatialforest.models.dynamics import DYNAMICS
from spatialforest.models.equilibrium import EQUILIBRIUM
from spatialforest.models.industry import INDUSTRY
from spatialforest.models.model import Model
from spatialforest.models.plan import PLAN

MODELS: dict[str, Model[Any]] = {"industry": INDUSTRY, "equilibrium": EQUILIBRIUM, "plan": PLAN, "dynamics": DYNAMICS}
