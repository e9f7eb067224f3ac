"""`[allocation]`."""

from typing import Literal

from spatialforest.settings import Settings, setting


class Solving(Settings):
    """How production is allocated."""

    solver: Literal["highs"] = setting("highs", "", "`highs` finds the allocation of greatest surplus.")
    gap: float = setting(
        1e-6, "share", "With fixed costs, the surplus that may be left unfound, as a share of a mean fixed cost.", ge=0
    )
    time_limit: float = setting(300.0, "s", "With fixed costs, how long to search for the mills to run.", gt=0)
