"""Warnings on what a site's supply leaves out, or cannot be trusted for."""

import numpy as np
import pandas as pd

from spatialforest.core import Place, Report, figure
from spatialforest.models.industry.cells import areas_km2
from spatialforest.models.industry.hauling import missing_speeds
from spatialforest.models.industry.settings import IndustrySettings
from spatialforest.models.industry.sites import Sites
from spatialforest.models.industry.supply.hauls import Haulier
from spatialforest.models.industry.supply.purchase import InReach, Purchase
from spatialforest.models.model import Case
from spatialforest.transport import has_capacities

_FAR_BELOW, _FAR_ABOVE = 0.8, 3  # times the stumpage that the study gives
_COARSE_KM = 10
_FAR_OFF_KM = 5


def doubt_study(haulier: Haulier, sites: Sites, product: str, report: Report) -> None:
    """Those that hold for any site."""
    if (network := haulier.network) is None:
        report.warn(
            "The study has no network, so each haul is a straight line, and shorter than a real one. Add the roads."
        )
    elif haulier.by_truck and (unknown := missing_speeds(network, haulier.settings.transport)):
        report.warn(unknown)
    if network is not None and has_capacities(network):
        report.warn(
            "Only the cost against other buyers keeps to the capacities of links. The other figures ignore them."
        )
    if not sites.web.has_timber and not haulier.forests["stumpage"].any():
        report.warn(
            "The forests have no stumpage, so the standing wood costs nothing. Give them a column stumpage, or one "
            "figure with defaults = { stumpage = 30 }."
        )
    offers = sites.web.offers
    if len(led := offers["follows"][offers["product"] == product].dropna()):
        report.warn(
            f"{product} comes only with {led.iloc[0]}. With no other buyers, it is counted as if all that is available "
            f"of {led.iloc[0]} were cut."
        )


def doubt_years(case: Case[IndustrySettings], report: Report) -> None:
    """A scenario may do nothing in the year that is costed."""
    first = case.settings.first.start_year
    if later := [change.year for change in case.changes if change.year > first]:
        report.warn(
            f"The wood supply is that of the first year, {first}, so the changes from year {min(later)} on do not "
            f"count. To cost a year in which they hold, set start_year to {min(later)}."
        )


def doubt_sites(haulier: Haulier, sites: pd.DataFrame, freight: pd.DataFrame | None, report: Report) -> None:
    """Those on where the sites stand."""
    if haulier.network is not None:
        km = haulier.network.distance_km(haulier.plane.points(sites["geometry"]), haulier.modes)
        if (far := km > _FAR_OFF_KM).any():
            report.warn(
                "These sites are off the network, and their wood is hauled straight across country to them: ",
                Place.of("", sites[far], [f"{figure(round(each))} km" for each in km[far]]),
                ". Check their coordinates, or add the roads that lead there.",
            )
    listed = () if freight is None else freight["mill"][freight["forest"].notna()]
    if len(mills := sites[sites["is_mill"] & sites["id"].isin(listed)]):
        report.warn(
            "As a site, a mill hauls along the network, and its own rows of the table freight do not count: ",
            Place.of("mills", mills),
            ". For what it pays with those, run the study.",
        )


def doubt_rivals(mills: pd.DataFrame, report: Report) -> None:
    """Prices hold for one choice of mills to run."""
    if len(lumps := mills[(mills["fixed_cost"] > 0) | (mills["status"] == "candidate") & (mills["capacity"] > 0)]):
        report.warn(
            "Some mills have a fixed cost or are candidates: ",
            Place.of("mills", lumps),
            ". The price against other buyers may fall where the site drives one to close, and one that stays open may "
            "run at a loss. Read the whole curve, and not one point of it.",
        )


def doubt_shortage(name: str, report: Report) -> None:
    """The market could not bring the site its volume."""
    report.warn(
        f"Among the other buyers, no price brings {name} all that it wants. Full links keep the wood from it, or the "
        "timber that it comes with is not cut. So no price and no gains are given. Ask for less."
    )


def doubt_purchase(name: str, reach: InReach, bought: Purchase, report: Report, *, contested: bool) -> None:
    """Those on one site."""
    offers, haulier, used = reach.offers, reach.haulier, bought.taken > 0
    if not used.any():
        report.warn(
            f"No wood can reach {name} within {figure(haulier.most_km)} km. See whether its road is joined to the "
            "others, or cut off by a max_weight or a one-way link. Else raise wood.max_haul_km, or for big units set "
            "wood.cell_km."
        )
        return
    paid, quoted = bought.mean(bought.stumpage), bought.mean(offers.stumpage(offers.available))
    if paid < _FAR_BELOW * quoted and not contested:
        report.warn(
            f"With no other buyers, owners sell to {name} at a stumpage of {figure(paid)}, where the study's own is "
            f"{figure(quoted)}. A real mill would pay more. Add the region's mills, or pay the study's stumpage by "
            "setting the timber's elasticity to 0."
        )
    elif paid > _FAR_ABOVE * quoted > 0:
        report.warn(
            f"To supply {name}, the stumpage must rise from {figure(quoted)} to {figure(paid)}, where the supply "
            "curves are a poor guide. Ask for less wood, or raise wood.max_haul_km."
        )
    shapes = haulier.plane.project(haulier.forests.geometry.iloc[offers.unit[used]])
    across = float(np.average(np.sqrt(areas_km2(haulier.plane, shapes)), weights=bought.taken[used]))
    if across > max(bought.mean(reach.journeys.km), _COARSE_KM) and not haulier.settings.wood.cell_km:
        report.warn(
            f"The forest units that supply {name} are some {figure(round(across))} km across, which is more than its "
            "mean haul, and all the wood of each sets out from one point. For truer hauls, set wood.cell_km."
        )
