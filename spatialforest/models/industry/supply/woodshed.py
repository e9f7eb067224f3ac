"""The wood supply of sites from end to end: who is in reach, what a volume costs, and who else bids."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import geopandas as gpd
import numpy as np
import pandas as pd

from spatialforest.core import Cache, Report, StudyError, tracked
from spatialforest.models.industry.cells import in_cells
from spatialforest.models.industry.hauling import Freight, Hauls, Reach
from spatialforest.models.industry.settings import IndustrySettings
from spatialforest.models.industry.sites import Sites
from spatialforest.models.industry.supply.doubts import (
    doubt_purchase,
    doubt_rivals,
    doubt_shortage,
    doubt_sites,
    doubt_study,
    doubt_years,
)
from spatialforest.models.industry.supply.hauls import Haulier
from spatialforest.models.industry.supply.newcomer import Newcomer
from spatialforest.models.industry.supply.offers import Offers
from spatialforest.models.industry.supply.places import check_places, grid_of
from spatialforest.models.industry.supply.purchase import InReach, Purchase
from spatialforest.models.industry.supply.rivals import Rivals, has_rivals
from spatialforest.models.industry.supply.rows import band_ends, band_rows, source_rows
from spatialforest.models.industry.trade import production_in
from spatialforest.models.model import Case, Enquiry
from spatialforest.transport import Arrivals

MOST_IN_FULL = 12  # sites. Of more, only the cheapest has its sources, bands and curve
_SOLVES = 6  # of the whole market, for the curve of one site
_PARTIES = {"mill": "mills_gain", "forest owners": "owners_gain", "buyers": "buyers_gain"}


@dataclass(frozen=True)
class Woodshed:
    """A study's wood of one kind, with all that is known before the site is."""

    newcomer: Newcomer
    alone: Sites
    offers: Offers
    haulier: Haulier
    units: gpd.GeoDataFrame  # before any was cut into cells
    cache: Cache

    @classmethod
    def of(cls, case: Case[IndustrySettings], product: str | None, report: Report) -> Self:
        """In the study's first year."""
        newcomer = Newcomer.of(in_cells(case, report).tables, case.settings.first, product)
        alone, settings, none = newcomer.alone(), newcomer.settings, np.zeros(0, dtype=np.intp)
        sales = Freight(np.zeros((1, 1)), np.zeros((1, 1), dtype=bool), [])
        nowhere = Reach(None, sales, Hauls(none, none, np.zeros(0), np.zeros(0), none > 0, []), None, None)
        offers = Offers.of(
            production_in(settings.start_year, settings, alone, nowhere).problem, alone.web, newcomer.product
        )
        if not len(offers.unit):
            raise StudyError(f"No forest unit offers any {newcomer.product}. Check their allowable_cut, or the timber.")
        haulier = Haulier.of(alone, alone.forests, newcomer.product, settings, case.cache)
        doubt_study(haulier, alone, newcomer.product, report)
        doubt_years(case, report)
        return cls(newcomer, alone, offers, haulier, case.tables["forests"], case.cache)

    @property
    def product(self) -> str:
        """Its id."""
        return self.newcomer.product

    def tables(self, enquiry: Enquiry, report: Report) -> dict[str, pd.DataFrame]:
        """The result tables. Of many sites, each has its figures, and the cheapest all the rest."""
        if (sites := enquiry.sites) is None:
            sites = grid_of(self.haulier, enquiry.grid_km or 0, report)
        else:
            check_places(self.haulier, sites)
            doubt_sites(self.haulier, sites, self.newcomer.tables.get("freight"), report)
        homes, many = self.haulier.homes(sites.geometry, self.cache), enquiry.sites is None or len(sites) > MOST_IN_FULL
        sites, rivals = sites.assign(site=sites["id"], home=np.array(homes)).reset_index(drop=True), None
        if enquiry.competitors and has_rivals(self.newcomer, sites):
            rivals = self._rivals(sites.geometry[: 1 if many else None], report)
        if enquiry.volume is None and np.isinf(self.offers.available).any():
            report.warn("Some wood has no limit, so a volume of a million is assumed for it. Give the volume wanted.")
        if many:
            sites = _ranked(self._screened(sites, enquiry.volume, rivals, report))
            tables = self._in_full(sites[:1], enquiry.volume, None, report, contested=bool(rivals)) | {"sites": sites}
        else:
            tables = self._in_full(sites, enquiry.volume, rivals, report, contested=bool(rivals))
        sites = tables["sites"]
        tables["summary"] = pd.DataFrame(_ranked(sites)[:1]).assign(sites=len(sites))
        if enquiry.sites is None:
            tables["cells"] = gpd.GeoDataFrame(
                sites.drop(columns="geometry"), geometry=list(sites["square"]), crs=sites.crs
            )
        unit = self.alone.web.products["unit"][self.product]
        labels = {"year": self.newcomer.settings.start_year, "product": self.product, "unit": unit}
        unasked = ["taken"] * (enquiry.volume is None)
        return {name: rows.drop(columns=unasked, errors="ignore").assign(**labels) for name, rows in tables.items()}

    def _rivals(self, points: gpd.GeoSeries, report: Report) -> Rivals | None:
        if self.haulier.network is None:
            report.warn(
                "The other mills do not bid, since the study has no network to compare their hauls on. Add one."
            )
            return None
        doubt_rivals(self.newcomer.tables["mills"], report)
        return Rivals.of(self.newcomer, points, self.cache, report)

    def _reaches(
        self, sites: gpd.GeoDataFrame, volume: float | None, *, for_bands: bool
    ) -> Iterator[tuple[InReach, Arrivals]]:
        places = list(zip(self.haulier.plane.points(sites.geometry), sites["home"], strict=True))
        for xy, home in tracked("Routing wood to the sites", places):
            arrivals = self.haulier.to(xy, home, for_bands=for_bands)
            reach = InReach.of(self.offers, arrivals.origins, self.haulier, home)
            yield reach.at_home(volume or reach.whole), arrivals

    def _screened(
        self, sites: gpd.GeoDataFrame, volume: float | None, rivals: Rivals | None, report: Report
    ) -> gpd.GeoDataFrame:
        """Each site's figures. Against others it pays the prices of the base run, which it does not raise."""
        roadside, rows = rivals.roadside(self.alone) if rivals else None, []
        for reach, _ in self._reaches(sites, volume, for_bands=False):
            rows.append(_figures(reach, reach.buy(volume or reach.whole)))
            if roadside is not None:
                bought = reach.at_least(roadside).buy(volume or reach.whole)
                rows[-1] |= {"competing_cost": bought.most(bought.cost), "competing_km": bought.mean(reach.journeys.km)}
        if rivals:
            report.warn(
                "For so many sites, the cost against other buyers is at the prices of the base run, as if the newcomer "
                "did not raise them. It would, so ask about the best few sites alone."
                + " For a mill of the study, those prices have its own buying in them."
                * bool(sites["is_mill"].any())
            )
        if volume is None:
            report.warn(
                "No volume is given, so each site is costed for all the wood in its reach. To rank them, give one."
            )
        return sites.join(pd.DataFrame(rows))

    def _in_full(
        self, sites: gpd.GeoDataFrame, volume: float | None, rivals: Rivals | None, report: Report, *, contested: bool
    ) -> dict[str, pd.DataFrame]:
        found, figures, parts = list(self._reaches(sites, volume, for_bands=True)), [], dict[str, list[pd.DataFrame]]()
        ends = band_ends([reach for reach, _ in found])
        for number, (reach, arrivals) in enumerate(found):
            site, bought = sites.iloc[number], reach.buy(volume or reach.whole)
            doubt_purchase(site["name"], reach, bought, report, contested=contested)
            volumes, stepped = reach.curve_volumes(volume, _SOLVES if rivals else None)
            curve = pd.DataFrame([reach.buy(each).costs() for each in volumes]).assign(volume=volumes, level=stepped)
            own, taken = {"curve": curve, "bands": band_rows(reach, bought, arrivals, ends)}, None
            figures.append(_figures(reach, bought))
            if rivals and len(volumes):
                others = rivals.without(site["id"], report) if site["is_mill"] else rivals
                asked = tracked("Bidding for wood", list(zip(volumes, curve["marginal_cost"], strict=True)))
                outcomes = [others.with_site(number, *each, report) for each in asked]
                curve["competing_cost"] = [each.price for each in outcomes]
                outcome = outcomes[np.abs(volumes - bought.volume).argmin()]
                figures[-1] |= {
                    "competing_shortfall": bought.shortfall + outcome.short,
                    "competing_cost": outcome.price,
                }
                if outcome.short:
                    doubt_shortage(site["name"], report)
                else:
                    figures[-1]["competing_km"] = outcome.mean_km
                if volume and not outcome.short:
                    own["gains"], taken = others.gains(outcome), outcome.taken()
                    totals = own["gains"].groupby("party")["gain"].sum()
                    figures[-1] |= {name: totals.get(party, 0.0) for party, name in _PARTIES.items()}
            own["sources"] = source_rows(reach, bought, self.units, taken)
            for name, rows in own.items():
                parts.setdefault(name, []).append(rows.assign(site=site["site"], site_name=site["name"]))
        tables = {name: pd.concat(rows, ignore_index=True) for name, rows in parts.items()}
        return tables | {"sites": sites.assign(**pd.DataFrame(figures, sites.index))}


def _figures(reach: InReach, bought: Purchase) -> dict[str, float]:
    km, hours = reach.journeys.km, reach.journeys.hours
    hauls = {"mean_km": bought.mean(km), "longest_km": bought.most(km), "mean_hours": bought.mean(hours)}
    amounts = {"volume": bought.volume, "available": reach.available, "shortfall": bought.shortfall}
    return amounts | bought.costs() | hauls | {"longest_hours": bought.most(hours)}


def _ranked(sites: pd.DataFrame) -> pd.DataFrame:
    """First the site that lacks least wood, and of those, pays least for it."""
    order = [name for name in ("shortfall", "competing_shortfall", "competing_cost", "mean_cost") if name in sites]
    return sites.loc[sites[order].round(6).sort_values(order, kind="stable").index]
