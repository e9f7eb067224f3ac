"""The wood supply of a site: reading what is asked, and wrapping the answer as a result."""

import math
import os
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from spatialforest.core import (
    LONLAT,
    Report,
    Schema,
    StudyError,
    StudySettings,
    in_a_sentence,
    listing,
    load_schema,
    suggestion,
)
from spatialforest.inputs import read_rows
from spatialforest.models import Enquiry, SiteSupply
from spatialforest.output import Contents, finished, supply_layers, with_flagged
from spatialforest.study.presets import doubt_engine, over_preset
from spatialforest.study.setup import Setup
from spatialforest.version import VERSION

_HOW = "Give a longitude and a latitude such as (-84.16, 31.58), a mill's id, or a file or a GeoDataFrame of points."


@dataclass
class Supplies:
    """A study's wood. What does not depend on the site is worked out once for each product, and kept."""

    setup: Setup
    _known: dict[str | None, tuple[SiteSupply, list[str]]] = field(default_factory=dict)

    def answer(
        self, at: object, product: str | None, volume: object, grid_km: object, *, competitors: bool
    ) -> Contents:
        """As `Study.supply` takes them."""
        setup, read = self.setup, Report()
        if setup.model.wood_supply is None:
            raise StudyError(
                f"Only an industry study has a wood supply, and this is of the {setup.values['model']} model."
            )
        if (at is None) == (grid_km is None):
            raise StudyError("Say where the wood is wanted: either at one or more sites, or on a grid of so many km.")
        if not isinstance(product, str | None):
            raise StudyError(f"The product is {product!r}. Give the id of one kind of wood, as text.")
        sites = None if at is None else _sites(at, setup, read)
        enquiry = Enquiry(sites, _positive("The grid's km", grid_km), _positive("The volume", volume), competitors)
        if product not in self._known:
            case, report = setup.case(whole=False)
            self._known[product] = setup.model.wood_supply(case, product, report), report.warnings
        wood, warnings = self._known[product]
        report = Report(warnings=list(warnings))
        for warning in read.warnings:
            report.warn(warning)
        tables = wood.tables(enquiry, report)
        own = setup.in_use()[0]
        buyers = pd.concat([own["mills"], pd.DataFrame({"kind": ["site"]})])  # so that the site's logging counts too
        doubt_engine({**own, "mills": buyers}, over_preset(setup.values, setup.preset, report), report)
        tables |= setup.figures()
        bands, kind = tables["bands"], next(each for each in wood_kinds(setup) if each["id"] == wood.product)
        asked = {
            "product": wood.product,
            "product_name": in_a_sentence(kind["name"]),
            **{name: value for name in ("volume", "grid_km") if (value := getattr(enquiry, name))},
            "competitors": "competing_cost" in tables["sites"],
            "sites": len(tables["sites"]),
            "in_full": bands["site"].nunique(),
            "bands": list(bands["band"].unique()),
        }
        layers, settings = supply_layers(asked), setup.record() | {"supply": asked}
        done = finished(Schema({}, layers), tables, setup.inputs.every_row())
        paths = setup.paths + read.paths
        return with_flagged(Contents(layers, done, settings, tuple(report.warnings), setup.checksums, VERSION, paths))


def wood_kinds(setup: Setup) -> list[dict[str, str]]:
    """The `id`, `name` and `unit` of each product that the forests offer."""
    tables = setup.inputs.tables(setup.inputs.start_year)
    ids = tables["timber"]["product"].unique() if "timber" in tables else ["logs"]
    listed = tables.get("products", pd.DataFrame({"id": []})).set_index("id").reindex(ids, columns=["name", "unit"])
    return [
        {"id": str(id_), "name": name if pd.notna(name) else id_, "unit": unit if pd.notna(unit) else "m³"}
        for id_, name, unit in listed.replace({"unit": {"m3": "m³"}}).itertuples()
    ]


def _positive(what: str, value: object) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) <= 1e12:
        raise StudyError(f"{what} is {value!r}. Give a number above 0, and no more than a trillion.")
    return float(value)


def _sites(at: object, setup: Setup, report: Report) -> gpd.GeoDataFrame:
    """Each has an `id` and a `name` that no other has."""
    at = at.tolist() if isinstance(at, np.ndarray) else at
    entries = list(at) if isinstance(at, list | tuple) and not _is_pair(at) else [at]
    if not entries or (isinstance(at, pd.DataFrame) and at.empty):
        raise StudyError(f"No site is given. {_HOW}")
    parts = [_some_sites(entry, setup, report) for entry in entries]
    sites = pd.concat([part.to_crs(LONLAT) for part in parts], ignore_index=True).astype({"id": "str", "name": "str"})
    number = pd.Series(sites.index + 1).astype("str")
    unnamed = sites["id"].isna() & sites["name"].isna()
    sites["name"] = sites["name"].mask(unnamed, "Site " + number)
    sites["id"] = sites["id"].fillna(number.mask(number.isin(sites["id"]), "site " + number))
    if len(twice := sites["id"][sites["id"].duplicated()]):
        raise StudyError(f"These sites are given twice: {listing(twice.unique(), 10)}. Give each an id of its own.")
    name = sites["name"].fillna(sites["id"])
    return sites.assign(name=name.mask(name.duplicated(keep=False), name + " (" + sites["id"] + ")"))


def _is_pair(at: object) -> bool:
    return isinstance(at, list | tuple) and len(at) == 2 and all(isinstance(each, Real) for each in at)


def _some_sites(at: object, setup: Setup, report: Report) -> gpd.GeoDataFrame:
    if isinstance(at, shapely.Point) and not at.is_empty:
        at = at.x, at.y
    elif isinstance(at, dict) and not {"path", "data"} & at.keys():
        at = pd.DataFrame([at])
    if isinstance(at, list | tuple) and _is_pair(at):
        return gpd.GeoDataFrame({"id": [None], "name": None, "is_mill": False}, geometry=[_point(*at)], crs=LONLAT)
    mills = setup.inputs.tables(setup.inputs.start_year)["mills"]
    if isinstance(at, str | int) and len(mill := mills[mills["id"] == str(at)]):
        if mill["geometry"].isna().any():
            raise StudyError(f"The mill {at} has no coordinates. Give it some.")
        return mill[["id", "name", "geometry"]].assign(is_mill=True)
    if isinstance(at, str | int) and not Path(str(at)).suffix[1:].isalpha():
        nearest = f" {suggestion(str(at), mills['id'])}" * bool(len(mills))
        raise StudyError(f'There is no mill with the id "{at}".{nearest} {_HOW}')
    if isinstance(at, gpd.GeoSeries):
        at = gpd.GeoDataFrame(geometry=at)
    if not isinstance(at, str | os.PathLike | dict | pd.DataFrame):
        raise StudyError(f"A site cannot be given as this {type(at).__name__}. {_HOW}")
    layer = load_schema(("supply",), StudySettings).inputs["sites"]
    rows = read_rows(layer, at, Path(), report, placed=True)
    return rows[["id", "name", "geometry"]].assign(is_mill=False)


def _point(lon: float, lat: float) -> shapely.Point:
    if not (math.isfinite(lon + lat) and abs(lon) <= 360 and abs(lat) <= 90):
        swapped = abs(lon) <= 90 < abs(lat) <= 360
        cure = (
            f"They are swapped, so give the longitude first: {lat:g},{lon:g}." if swapped else "Give them in degrees."
        )
        raise StudyError(f"The site at {lon:g}, {lat:g} has no longitude and latitude that are on Earth. {cure}")
    return shapely.Point(lon, lat)
