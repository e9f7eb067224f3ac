"""Warnings that name the sites which the map cuts off."""

import geopandas as gpd
import numpy as np
import pandas as pd

from spatialforest.core import (
    LONLAT,
    Bools,
    Floats,
    Place,
    Report,
    StudyError,
    counted,
    figure,
    floats,
    given_or,
    total_by,
    worded,
)
from spatialforest.models.industry.hauling.checks import missing_speeds
from spatialforest.models.industry.hauling.reach import Reach
from spatialforest.models.industry.hauling.weight_limits import cut_off_by_weight
from spatialforest.models.industry.settings import IndustrySettings
from spatialforest.models.industry.sites import Sites, about, named
from spatialforest.transport import ROAD, Routing

_NEARER = 20  # times, that swapping x and y must bring sites to the network
_SWAPPED = "To swap x and y would put each on the network, so the coordinates are probably swapped. Correct them."


def report_stranded(reach: Reach, sites: Sites, settings: IndustrySettings, report: Report, *, at_start: bool) -> None:
    """Warn of each site that reaches nothing. At the start of a study, it is an error if none reaches anything."""
    routing, linked = reach.routing, ~np.isnan(reach.sales.cost)
    sells, web = np.asarray(linked[: len(sites.mills)].any(axis=1)), sites.web
    sells[web.sources.seller[reach.hauls.source[web.is_main[reach.hauls.source]]]] = True  # to another mill
    served = np.zeros(len(sites.log_markets), dtype=bool)
    if reach.roundwood is not None:
        served |= ~np.isnan(reach.roundwood.cost).all(axis=0)
    made = np.isin(web.number(sites.markets["product"]), web.sources.product)
    too_heavy = list(cut_off_by_weight(reach.carriages, routing, sites)) if routing else []
    barred_mills, barred_markets = (  # they have their own warning
        table.index.isin([label for each in too_heavy if each.layer == layer for label in each.labels])
        for layer, table in (("mills", sites.mills), ("markets", sites.markets))
    )
    sells |= barred_mills
    unserved = ~linked.any(axis=0) & made & ~barred_markets
    warnings = [
        *(each.warning for each in too_heavy),
        ""
        if made.all()
        else worded(
            "No mill makes the product that these markets buy: ",
            Place.of("markets", sites.markets[~made]),
            ". Check their product, or add a mill that makes it.",
        ),
        *_cut_off(
            routing, sites.mills, ~sells, "mill", "no route to any market", sites.markets.dropna(subset="geometry")
        ),
        *_cut_off(routing, sites.markets, unserved, "market", "no route from any mill", sites.mills),
        *(routing.advice() if routing else []),
    ]
    if at_start and not linked.any() and not served.any():
        cure = "Check each layer's CRS, and that x and y are not swapped, or raise the modes' max_snap_km."
        raise StudyError(
            " ".join(
                filter(
                    None,
                    [
                        "No mill reaches any market.",
                        cure if routing and not too_heavy else "",
                        *dict.fromkeys(warnings),
                    ],
                )
            )
        )
    if routing and any(each.cargo.truck for each in reach.carriages):
        warnings.append(missing_speeds(routing.network, settings.transport))
    if reach.roundwood is not None:
        warnings += _cut_off(
            routing, sites.log_markets, ~served, "roundwood market", "no route from any forest", sites.forests
        )
    elif len(sites.log_markets):
        warnings.append(
            worded(
                "Roundwood needs forests and a network, so none goes to ",
                Place.of("markets", sites.log_markets),
                ". Add those layers.",
            )
        )
    warnings += [*_idle_terminals(routing), *_without_wood(reach, sites, settings, barred_mills)]
    for warning in filter(None, warnings):
        report.warn(warning)


def _distances(km: Floats) -> list[str]:
    return [
        f"{1000 * each:.0f} m" if each < 1 else f"{figure(round(each, 1))} km" if each < np.inf else "far off the map"
        for each in km
    ]


def _cut_off(
    routing: Routing | None, layer: pd.DataFrame, cut: Bools, noun: str, fault: str, others: pd.DataFrame | None
) -> list[str]:
    """A warning for each cause that the sites of `layer` are `cut` off by, since each cause has its own cure."""
    if not cut.any():
        return []
    sites, name = layer[cut], f"{noun.rsplit(maxsplit=1)[-1]}s"
    if routing is None or others is None:
        opening = f"{counted(len(sites), noun)} with {fault}, for want of a row in the freight table: "
        return [worded(opening, Place.of(name, sites), ". Add their rows to it.")]
    network = routing.network
    points = network.plane.points(sites["geometry"])
    km = routing.distance_km(points, network.modes)
    one_way, closed = routing.why_cut_off(points, network.plane.points(others["geometry"].representative_point()))
    far = km > max(network.settings.modes[mode].max_snap_km for mode in network.modes)
    swapped = far & _swapped(routing, layer)[cut] if far.any() else far
    causes = {
        _SWAPPED: swapped,
        "A site joins a mode only within its max_snap_km. Raise that, or add the missing lines.": far & ~swapped,
        "One-way links leave no way through. Check their oneway, and the direction in which they were drawn.": (
            one_way & ~far
        ),
        "A site that is near the network stands on a piece that leads nowhere. Add the lines that join it.": (
            ~one_way & ~far
        ),
    }
    found = [
        worded(
            f"{counted(int(own.sum()), noun)} with {fault}, ",
            "each " * int(own.sum() > 1) + "with its distance to the network: ",
            Place.of(name, sites[own], _distances(km[own])),
            f". {cause}",
        )
        for cause, own in causes.items()
        if own.any()
    ]
    return [*found, closed]


def _swapped(routing: Routing, layer: pd.DataFrame) -> Bools:
    """Which sites belong on the network with x and y the other way round.

    To come within reach of it is not enough: where x and y are of one size, many far sites do so by chance. Either
    the layer as a whole must come much nearer, or the site must now lie further off than the network is wide.
    """
    network, found = routing.network, np.zeros(len(layer), dtype=bool)
    placed = layer["geometry"].notna().to_numpy()
    points = layer["geometry"][placed].representative_point()
    turned = gpd.GeoSeries.from_xy(points.y, points.x, crs=points.crs)
    now, then = routing.distance_km(network.plane.points(points), network.modes), np.full(len(points), np.inf)
    if (possible := (np.abs(turned.to_crs(LONLAT).y) <= 90).to_numpy()).any():
        then[possible] = routing.distance_km(network.plane.points(turned[possible]), network.modes)
    reach = max(network.settings.modes[mode].max_snap_km for mode in network.modes)
    width = network.plane.km(network.xy.min(axis=0)[None], network.xy.max(axis=0)[None])[0]
    whole = np.median(now) > max(reach, _NEARER * np.median(then))
    found[placed] = (then <= reach) & (whole | (now > np.maximum(width, _NEARER * then)))
    return found


def _idle_terminals(routing: Routing | None) -> list[str]:
    if routing is None or (terminals := routing.network.terminals) is None or terminals.empty:
        return []
    network = routing.network
    points = network.plane.points(terminals.geometry)
    joined = sum(
        routing.distance_km(points, [mode]) <= network.settings.modes[mode].max_snap_km for mode in network.modes
    )
    idle = terminals[np.asarray(joined) < 2]
    message = f"{counted(len(idle), 'terminal')} in reach of fewer than two modes, and so unused: {named(idle)}."
    message += " Move each to where two modes meet, or raise their max_snap_km."
    return [about("terminals", idle, message)] if len(idle) else []


def _without_wood(reach: Reach, sites: Sites, settings: IndustrySettings, explained: Bools) -> list[str]:
    web, hauls = sites.web, reach.hauls
    if sites.forests is None:
        return []
    cut, warnings = given_or(floats(sites.forests["allowable_cut"]), np.inf), []
    cut[total_by(web.offers["unit"].to_numpy(), (web.limit > 0) * 1.0, len(cut)) == 0] = 0
    seller, timber = (
        web.sources.seller[hauls.source],
        [leg for leg in hauls.legs if leg.carriage.sellers[0] >= web.mills],
    )
    where = f"within wood.max_haul_km ({figure(settings.wood.max_haul_km)} km)"
    if not timber and hauls.listed.any():
        where = "that the freight table joins it to"
    elif not timber and not web.has_timber:
        where = f"in a unit of its own {where}"
        if settings.wood.supply == "routed":
            warnings.append("The study has no roads, so each mill cuts only in its own forest unit.")
    fed = web.inlet_mill[hauls.inlet[np.append(np.ones(web.mills), cut)[seller] > 0]]
    woodless = sites.mills.iloc[np.setdiff1d(web.inlet_mill[~explained[web.inlet_mill]], fed)]
    if len(woodless):
        what = "supplier" if web.has_timber else "allowable cut"
        message = f"{counted(len(woodless), 'mill')} with no {what} {where}, and so no wood: {named(woodless)}."
        message += " Add the forests that supply each, or let wood be hauled further."
        warnings.append(about("mills", woodless, message))

    if reach.routing is not None and timber:
        # A unit that is merely far from the mills is no fault. One that is off the roads may be.
        unused = np.setdiff1d(np.flatnonzero(cut > 0), seller - web.mills)
        km = reach.routing.distance_km(reach.routing.landings(sites.forests.geometry)[unused], [ROAD])
        off = km > settings.transport.modes[ROAD].max_snap_km
        swapped = off & _swapped(reach.routing, sites.forests)[unused] if off.any() else off
        for own, cure in ((swapped, _SWAPPED), (off & ~swapped, "Raise that, or add the missing roads.")):
            if own.any():
                opening = (
                    f"{counted(int(own.sum()), 'forest unit')} that no mill can cut in, being further from a road than "
                    "transport.modes.road.max_snap_km: "
                )
                units = Place.of("forests", sites.forests.iloc[unused[own]], _distances(km[own]))
                warnings.append(worded(opening, units, f". {cure}"))
    return warnings
