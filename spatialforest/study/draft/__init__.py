"""Guessing what sources are: the files of a folder for `spatialforest init`, or the layers of a QGIS project.

It may import what `study` may, and a study's setup.
"""

from spatialforest.study.draft.choice import any_layer
from spatialforest.study.draft.draft_file import draft_study
from spatialforest.study.draft.guesses import Found
from spatialforest.study.draft.proposals import mode_question, propose
from spatialforest.study.draft.rasters import FoundRaster

__all__ = ["Found", "FoundRaster", "any_layer", "draft_study", "mode_question", "propose"]
