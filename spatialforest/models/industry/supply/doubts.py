"""Warnings on what a site's supply leaves out, or cannot be trusted for."""

import numpy as np

from spatialforest.core import Report, figure
from spatialforest.models.industry.cells import areas_km2
from spatialforest.models.industry.hauling import missing_speeds
from spatialforest.models.industry.sites import Sites
from spatialforest.models.industry.supply.hauls import Haulier
from spatialforest.models.industry.supply.purchase import InReach, Purchase
from spatialforest.transport import has_capacities

_FAR_BELOW, _FAR_ABOVE = 0.8, 3  # times the stumpage that the study gives
_COARSE_KM = 10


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


def doubt_purchase(name: str, reach: InReach, bought: Purchase, report: Report, *, contested: bool) -> None:
    """Those on one site."""
    offers, haulier, used = reach.offers, reach.haulier, bought.taken > 0
    if not used.any():
        report.warn(
            f"No wood can reach {name} within {figure(haulier.most_km)} km. Raise wood.max_haul_km, or run check to "
            "see whether its road is joined to the others. If the forest units are big, set wood.cell_km."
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
