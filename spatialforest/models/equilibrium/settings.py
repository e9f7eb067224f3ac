"""All the settings of an equilibrium study."""

from typing import Literal

from spatialforest.core import StudySettings, setting
from spatialforest.transport import Transport


class EquilibriumSettings(StudySettings):
    """`study.toml`, but for its layers."""

    technical_change: Literal["given", "none", "low", "average", "high"] = setting(
        "given",
        "",
        "`given` follows the tables' own changes in recipes and costs. The others put in their place no change, or "
        "that of Buongiorno and Zhu (2015, Tables 2 and 3): the mean, less or plus one standard error.",
    )
    transport: Transport = Transport()
