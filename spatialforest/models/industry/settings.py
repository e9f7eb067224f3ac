"""All the settings of an industry study."""

from typing import Literal

from spatialforest.allocation.settings import Solving
from spatialforest.costs.settings import Costs, Harvesting, Sawmilling
from spatialforest.settings import ASSUMED, Settings, StudySettings, setting
from spatialforest.transport.settings import Transport


class WoodSupply(Settings):
    """Where mills get their logs."""

    supply: Literal["routed", "catchment"] = setting(
        "routed", "", "`catchment`: a mill cuts only in its own unit. `routed`: also in those that it reaches by road."
    )
    max_haul_km: float = setting(300.0, "km", "The longest haul from another unit.", ASSUMED, ge=0)
    stock: float = setting(150.0, "m³/ha", "With no forests layer, the stock where a mill has none.", ASSUMED, gt=0)


class IndustrySettings(StudySettings):
    """`study.toml`, but for its layers."""

    allocation: Solving = Solving()
    transport: Transport = Transport()
    wood: WoodSupply = WoodSupply()
    costs: Costs = Costs()
    harvesting: Harvesting = Harvesting()
    sawmilling: Sawmilling = Sawmilling()
