"""`spatialforest init`: a first `study.toml`, guessed from the files in a folder.

It may import what `study` may, and a study's setup.
"""

from spatialforest.study.draft.draft_file import draft_study

__all__ = ["draft_study"]
