"""The equilibrium model (Fedorov et al. 1984; Buongiorno and Zhu 2015): many products in many regions.

`calculation.py` runs it from end to end. It may import the folders below `models`, and no other model.
"""

from spatialforest.inputs import read_gfpm
from spatialforest.models.equilibrium.calculation import inspect, run, survey
from spatialforest.models.equilibrium.checks import check
from spatialforest.models.equilibrium.freight import graph, routes
from spatialforest.models.equilibrium.settings import EquilibriumSettings
from spatialforest.models.model import Model

EQUILIBRIUM = Model(
    title="Equilibrium",
    question="What prices, production and trade clear many products' markets in many regions?",
    settings=EquilibriumSettings,
    foremost={"years": "Years", "start_year": "First year", "technical_change": "Technical change"},
    folders=("equilibrium", "transport"),
    one_of=("supply", "processes"),
    check=check,
    survey=survey,
    inspect=inspect,
    run=run,
    graph=graph,
    routes=routes,
    workbook=read_gfpm,
)
