"""The dynamics model (Lönnstedt 1983): a national sector against its competitors, with delays and feedback.

`calculation.py` runs it from end to end. It may import the folders below `models`, and no other model.
"""

from spatialforest.models.dynamics.calculation import inspect, run, survey
from spatialforest.models.dynamics.sector_inputs import check
from spatialforest.models.dynamics.settings import DynamicsSettings
from spatialforest.models.model import Model

DYNAMICS = Model(
    title="Dynamics",
    question="How does a national sector fare against its competitors, with delays and feedback?",
    settings=DynamicsSettings,
    foremost={"years": "Years", "regulation.regulated": "Regulation", "roundwood.stumpage": "Fixed stumpage"},
    folders=("dynamics",),
    check=check,
    survey=survey,
    inspect=inspect,
    run=run,
)
