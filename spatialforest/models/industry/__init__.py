"""The industry model (Obersteiner 1998): which mill serves which market, from which forest, at what cost."""

from spatialforest.models.industry.checks import check
from spatialforest.models.industry.run import run
from spatialforest.models.industry.settings import IndustrySettings
from spatialforest.models.industry.views import graph, routes, survey
from spatialforest.models.model import Model

INDUSTRY = Model(IndustrySettings, ("industry", "transport"), ("network", "freight"), check, survey, run, graph, routes)
