"""All the settings of an industry study."""

from typing import Literal, Self

from pydantic import field_validator, model_validator

from spatialforest.core import ASSUMED, PAPER, Settings, StudySettings, setting
from spatialforest.costs import Costs, Harvesting, Sawmilling
from spatialforest.markets import Auction, Solving
from spatialforest.transport import Haulage

FOLDERS = ("industry", "transport")  # of `layers/`


class WoodSupply(Settings):
    """Where mills get their logs."""

    supply: Literal["routed", "catchment"] = setting(
        "routed", "", "`catchment`: a mill cuts only in its own unit. `routed`: also in those that it reaches by road."
    )
    max_haul_km: float = setting(300.0, "km", "The longest haul from another unit.", ASSUMED, ge=0)
    cell_km: float | None = setting(
        None, "km", "Cuts big forest units into square cells of this side, each with its own haul.", ge=0.01, le=5000
    )
    stock: float = setting(150.0, "m³/ha", "With no forests layer, the stock where a mill has none.", ASSUMED, gt=0)
    salvage_factor: float = setting(
        1.25, "", "The cost of logging dead timber, over that of living timber.", ASSUMED, gt=0
    )
    density: float = setting(
        0.5, "t/m³", "The oven-dry weight of wood, for a product that has no `dry_tonnes`.", ASSUMED, gt=0, le=2
    )
    carbon_share: float = setting(0.5, "share", "The part of oven-dry wood that is carbon.", "IPCC 2019", gt=0, le=1)


class Investment(Settings):
    """How capacity comes and goes. With these defaults, a study that is supplied stays supplied."""

    rule: Literal["returns", "target"] | None = setting(
        None, "", "Mills build by their `returns`, or towards the paper's `target`. By default, `returns` in format 2."
    )
    discount_rate: float = setting(
        0.07, "share", "Under `returns`, the interest that new capacity must earn.", ASSUMED, ge=0, le=1
    )
    life: float = setting(
        20.0, "years", "Under `returns`, the time over which new capacity is paid off.", ASSUMED, ge=1, le=500
    )
    haste: float = setting(
        1.0,
        "",
        "Under `returns`, how much dearer capacity is at the fastest growth. With 1, it costs twice as much.",
        ASSUMED,
        ge=0,
        le=1000,
    )
    horizon: int = setting(2, "years", "How far ahead investors look.", PAPER, ge=1, le=100)
    reserve: float = setting(0.05, "share", "The spare capacity that they plan for, on top of demand.", ASSUMED, ge=0)
    max_size: float | None = setting(
        None, "m³/year", "The size that no mill grows past, and that of every site in the `target`.", gt=0
    )
    max_growth: float = setting(
        1.25,
        "",
        "The most that a mill's capacity is multiplied by in a year. A candidate site may be built to its own size.",
        ASSUMED,
        gt=0,
    )
    reinvest: float = setting(0.7, "share", "The part of a mill's profit that goes to its funds.", PAPER, ge=0, le=1)
    interest: float = setting(0.0, "share", "What those funds earn in a year.", PAPER, gt=-1, le=1)
    outside: Literal["foresight", "shortfall"] | float = setting(
        "foresight", "m³/year", "What outside capital builds: by `foresight`, each year's `shortfall`, or this much."
    )
    min_project: float = setting(0.0, "m³/year", "The least that a mill builds.", ge=0)
    overshoot: float = setting(0.0, "m³/year", "How far past its target a mill may build.", ge=0)
    idle_survival: float = setting(
        0.9, "share", "The idle capacity that a mill keeps if it does not build.", ASSUMED, ge=0, le=1
    )
    old_survival: float = setting(
        1.0, "share", "The inherited capacity that a mill keeps if it does not build.", ASSUMED, ge=0, le=1
    )
    min_size: float | None = setting(None, "m³/year", "A smaller mill closes. By default, see `min_share`.", ge=0)
    min_share: float = setting(0.1, "share", "With no `min_size`, the part of its first capacity.", ASSUMED, ge=0, le=1)

    @field_validator("outside", mode="before")
    @classmethod
    def _a_rule_or_a_volume(cls, given: object) -> object:
        if given not in ("foresight", "shortfall") and not (isinstance(given, int | float) and 0 <= given < 1e15):
            raise ValueError('it should be "foresight", "shortfall" or a volume of 0 or more')
        return given


class Prices(Settings):
    """How opening prices follow the need for capacity, in the auction and where `open_price` is given."""

    c1: float = setting(0.75, "", "The least that an opening price is multiplied by in a year.", PAPER, gt=0, lt=1)
    c2: float = setting(0.5, "", "The most is `c1` − `c2` / `c3`.", PAPER, gt=0)
    c3: float = setting(-0.5, "", "See `c2`.", PAPER, lt=0)
    c4: float = setting(1.0, "", "How steeply the factor goes from the least to the most.", PAPER, ge=0)
    step_c1: float | None = setting(
        None, "", "`c1` for `auction.step`, which moves only if all four are given.", gt=0, lt=1
    )
    step_c2: float | None = setting(None, "", "`c2` for `auction.step`.", gt=0)
    step_c3: float | None = setting(None, "", "`c3` for `auction.step`.", lt=0)
    step_c4: float | None = setting(None, "", "`c4` for `auction.step`.", ge=0)
    count_losses: bool = setting(True, "", "Whether the need includes this year's slack and lost capacity.", PAPER)  # noqa: FBT003

    @property
    def step_filter(self) -> list[float] | None:
        """The four constants for the step, if it has any."""
        return [c for c in (self.step_c1, self.step_c2, self.step_c3, self.step_c4) if c is not None] or None

    @model_validator(mode="after")
    def _filters_can_rise(self) -> Self:
        if self.step_filter is not None and len(self.step_filter) != 4:
            raise ValueError("give all of step_c1 to step_c4, or none")
        for c1, c2, c3, _ in filter(None, [[self.c1, self.c2, self.c3, self.c4], self.step_filter]):
            if c1 - c2 / c3 <= 1:
                raise ValueError("c1 − c2 / c3 is the most that a price is multiplied by, and must be above 1")
        return self


class IndustrySettings(StudySettings):
    """`study.toml`, but for its layers."""

    preset: str = setting(
        "", "", "`us-south`, `nordic`, `siberia-1998` or a folder: it gives each figure that the study does not."
    )
    allocation: Solving = Solving()
    transport: Haulage = Haulage()
    wood: WoodSupply = WoodSupply()
    costs: Costs = Costs()
    harvesting: Harvesting = Harvesting()
    sawmilling: Sawmilling = Sawmilling()
    auction: Auction = Auction()
    investment: Investment = Investment()
    prices: Prices = Prices()

    @property
    def follows_returns(self) -> bool:
        """Whether mills build and decay by the rule `returns`. In a study of one year they do neither."""
        return self.years > 1 and (self.investment.rule or ("returns" if self.format > 1 else "target")) == "returns"
