"""The list of the files that a run is moving into its folder, by which the next run undoes a half-finished move."""

import json
import re
from pathlib import Path

from spatialforest.core import StudyError, is_link

JOURNAL = "moves.json"
_OF_OURS = re.compile(r"results\.(gpkg|xlsx)|study-layers\.gpkg|study\.toml|(map|fit)\.html|\w+\.csv", re.ASCII)


def moves_in(staging: Path) -> list[str]:
    """The names in a staging folder's journal. The folder may have come with a study, so nothing in it is trusted."""
    refusal = StudyError(
        f"{staging} looks like the remains of an interrupted run, but spatialforest did not leave it so. "
        "Nothing was changed. Delete it, or choose another folder."
    )
    if is_link(staging) or not staging.is_dir() or any(map(is_link, staging.iterdir())):
        raise refusal
    journal = staging / JOURNAL
    if not journal.exists():
        return []
    try:
        names = json.loads(journal.read_text(encoding="utf-8")) if journal.is_file() else None
    except (ValueError, RecursionError) as error:
        raise refusal from error
    if not isinstance(names, list) or not all(isinstance(name, str) and _OF_OURS.fullmatch(name) for name in names):
        raise refusal
    return names
