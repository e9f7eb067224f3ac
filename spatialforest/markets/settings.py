"""`[allocation]` and `[auction]`."""

from typing import Annotated, Literal

from pydantic import Field

from spatialforest.core import ASSUMED, PAPER, Settings, given_or, setting


class Solving(Settings):
    """How production is allocated."""

    solver: Literal["highs", "auction"] = setting(
        "highs", "", "`highs` finds the allocation of greatest surplus, and `auction` bargains in rising tenders."
    )
    max_new: Annotated[int, Field(ge=0)] | Literal["all"] = setting(
        "all", "", "The most candidates that `highs` builds, or `all` that pay."
    )
    gap: float = setting(
        1e-6, "share", "With fixed costs, the surplus that may be left unfound, as a share of a mean fixed cost.", ge=0
    )
    time_limit: float = setting(300.0, "s", "With fixed costs, how long to search for the mills to run.", gt=0)

    @property
    def optimal(self) -> bool:
        """Whether the solver finds the greatest surplus, and with it the candidates to build."""
        return self.solver == "highs"


class Auction(Settings):
    """The tenders (Obersteiner 1998, eq. 2.1 to 2.5, 2.20 and 2.21)."""

    rounds: int = setting(100, "", "The most tenders in a year.", PAPER, ge=1, le=100_000)
    step: float | None = setting(
        None, "money/m³", "The rise in price each round. By default, the last round calls `ceiling`.", ge=0
    )
    ceiling: float = setting(
        1.25, "", "With no `step`, the last call, over the price that would clear the market.", ASSUMED, gt=1
    )
    share: float = setting(
        0.1, "share", "The part of the year's demand that is tendered each round.", PAPER, gt=0, le=1
    )
    share_change: float = setting(0.0, "share", "What is added to `share` each round.", PAPER, ge=-1, le=1)
    eta: float = setting(
        2.0, "", "Offers go by margin to this power: the higher, the more to the cheapest.", PAPER, ge=0
    )
    selectivity: float = setting(
        0.4, "share", "The most that a mill takes of an offer that is not its best.", PAPER, ge=0, le=1
    )
    min_contract: float = setting(0.0, "m³", "The smallest contract.", ge=0)

    scale_weight: float = setting(0.0, "", "How much buyers favour size, in inherited capacity.", ge=0)
    scale_weight_new: float | None = setting(None, "", "`scale_weight` for new capacity, where that differs.", ge=0)
    scale_power: float = setting(1.2, "", "Size counts to this power.", PAPER, ge=-10, le=10)
    new_weight: float = setting(1.0, "", "How many times new capacity counts towards size.", gt=0)

    uncertainty: bool = setting(True, "", "`false` turns off every random draw.")  # noqa: FBT003
    volume_width: float = setting(
        0.2, "share", "The width of the uniform draw on a tender's volume.", PAPER, ge=0, le=2
    )
    offer_width: float = setting(0.0, "share", "The width of the uniform draw on each offer.", PAPER, ge=0, le=2)
    price_width: float = setting(
        0.003, "share", "The width of the uniform draw on a tender's price.", PAPER, ge=0, le=2
    )
    price_link: float = setting(
        0.0,
        "share",
        "How much of the price's draw is the volume's. A negative share moves it the other way.",
        ge=-1,
        le=1,
    )
    cost_spread: float = setting(
        0.0, "share", "The standard deviation of the draw on a mill's cost.", PAPER, ge=0, le=0.5
    )
    learning: float = setting(0.975, "", "Multiplies the widths each year.", ASSUMED, ge=0, le=1)
    buyer_response: float = setting(
        0.0, "", "How much a rise of the opening price widens the buyers' draws.", PAPER, ge=0
    )
    seller_response: float = setting(
        0.0, "", "How much a rise of the opening price narrows the draws on offers.", PAPER, ge=0
    )
    persistence: int = setting(1, "years", "How long a draw stands.", ge=1)

    target_rounds: int = setting(250, "", "`rounds`, when investors work out their target.", PAPER, ge=1, le=100_000)
    target_share: float = setting(0.3, "share", "`share`, when investors work out their target.", PAPER, gt=0, le=1)
    target_eta: float | None = setting(
        None, "", "`eta`, when investors work out their target. By default, `eta`.", ge=0
    )
    target_volume_width: float = setting(
        0.05, "share", "`volume_width`, when investors work out their target.", PAPER, ge=0, le=2
    )

    def for_target(self) -> "Auction":
        """The keener auction by which investors judge the future."""
        own = {name: getattr(self, f"target_{name}") for name in ("rounds", "share", "volume_width")}
        return self.model_copy(update=own | {"eta": given_or(self.target_eta, self.eta)})
