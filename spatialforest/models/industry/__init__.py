"""The industry model (Obersteiner 1998): which mill serves which market, from which forest, at what cost.

`calculation.py` runs it from end to end. It may import the folders below `models`, and no other model.
"""

from spatialforest.models.industry.calculation import match, run
from spatialforest.models.industry.checks import check
from spatialforest.models.industry.noise import noisy, nudged
from spatialforest.models.industry.settings import FOLDERS, IndustrySettings
from spatialforest.models.industry.supply import Woodshed, check_forests
from spatialforest.models.industry.views import graph, inspect, routes, survey
from spatialforest.models.model import Model

INDUSTRY = Model(
    title="Industry",
    question="Which mill serves which market, from which forest, at what cost?",
    settings=IndustrySettings,
    foremost={
        "allocation.solver": "Solver",
        "years": "Years",
        "transport.modes.road.cost_per_km": "Road freight",
        "transport.modes.rail.cost_per_km": "Rail freight",
        "costs.wage": "Wage",
    },
    folders=FOLDERS,
    one_of=("network", "freight"),
    check=check,
    check_forests=check_forests,
    survey=survey,
    inspect=inspect,
    run=run,
    match=match,
    graph=graph,
    product_graph=graph,
    routes=routes,
    wood_supply=Woodshed.of,
    noisy=noisy,
    nudged=nudged,
)
