"""The plan model (Kallio et al. 1985): forests, industry and finance in one linear programme over all periods.

`calculation.py` runs it from end to end. It may import the folders below `models`, and no other model.
"""

from spatialforest.models.model import Model
from spatialforest.models.plan.calculation import graph, inspect, routes, run, survey
from spatialforest.models.plan.checks import check
from spatialforest.models.plan.settings import PlanSettings

PLAN = Model(
    title="Plan",
    question="What is the best fifty-year plan for forests, industry and finance?",
    settings=PlanSettings,
    foremost={"objective": "Objective", "years": "Years", "discount": "Discount rate", "end.condition": "End"},
    folders=("plan", "transport"),
    check=check,
    survey=survey,
    inspect=inspect,
    run=run,
    graph=graph,
    routes=routes,
)
