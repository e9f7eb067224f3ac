"""The table `flagged`: every feature of every warning, where the warning itself names only three."""

from collections.abc import Sequence
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from spatialforest.core import LONLAT, Located, Note, Place, StudySettings, load_schema
from spatialforest.output.contents import Contents, typed

FLAGGED = load_schema(("warnings",), StudySettings).results["flagged"]


def with_flagged(contents: Contents) -> Contents:
    """With the features that its warnings are about, and with its notes set apart. `Report` has put those last."""
    tables = {name: table for name, table in contents.tables.items() if name != FLAGGED.name}
    found = (
        features_of(each).assign(warning=number)
        for number, each in enumerate(contents.warnings, 1)
        if isinstance(each, Located) and (len(each.place) or each.whole)
    )
    if parts := list(found):
        crs = next((table.crs for table in tables.values() if isinstance(table, gpd.GeoDataFrame)), LONLAT)
        tables[FLAGGED.name] = _table(parts, crs)
    notes = tuple(each for each in contents.warnings if isinstance(each, Note))
    return replace(contents, layers={**contents.layers, FLAGGED.name: FLAGGED}, tables=tables, notes=notes)


def relocated(contents: Contents) -> list[str]:
    """A result's warnings, each knowing what the result holds of it, as they did before they were stored."""
    table = contents.tables.get(FLAGGED.name)
    groups = {} if table is None else dict(list(table.groupby("warning")))
    found: list[str] = []
    for number, text in enumerate(contents.warnings, 1):
        if text in contents.notes:
            found.append(Note(text))
        elif isinstance(text, Located) or number not in groups:
            found.append(text)
        else:
            rows = groups[number]
            place = Place.of(rows["layer"].fillna("").iloc[0], rows, rows["remark"].fillna("").tolist())
            found.append(Located.at(place, text))
    return found


def features_of(message: Located) -> pd.DataFrame:
    """The `layer`, `id`, `name` and `remark` of each feature, and a point on it in degrees.

    A message that was cut has one more row, with its whole text for a remark.
    """
    whole = [Place(message.place.layer, remarks=[message.whole])] * bool(message.whole)
    return pd.concat(map(_rows, [message.place, *whole]), ignore_index=True)


def _rows(place: Place) -> pd.DataFrame:
    given: dict[str, Sequence[str]] = {"id": place.ids, "name": place.names, "remark": place.remarks}
    table = pd.DataFrame(
        {"layer": place.layer, **{name: list(own) or "" for name, own in given.items()}}, range(len(place))
    )
    return table.mask(table == "").assign(geometry=_points(place))


def _points(place: Place) -> np.ndarray:
    """None for a feature that has no shape, or one that is not on Earth."""
    points = np.full(len(place), None, dtype=object)
    if place.shapes is not None and place.shapes.array.crs is not None:
        shapes = place.shapes.array
        finite = np.flatnonzero(np.isfinite(shapely.bounds(shapes)).all(axis=1))
        spots = np.asarray(shapes[finite].make_valid().representative_point().to_crs(LONLAT))
        real = np.abs(shapely.bounds(spots)[:, 1]) <= 90
        points[finite[real]] = shapely.force_2d(spots[real])
    return points


def _table(parts: list[pd.DataFrame], crs: CRS | str) -> pd.DataFrame:
    rows = pd.concat(parts, ignore_index=True)
    points = gpd.GeoSeries(rows["geometry"].to_numpy(), crs=LONLAT).to_crs(crs)
    points = points.where(np.isfinite(shapely.bounds(points.array)).all(axis=1), None)  # far outside a projection
    table: pd.DataFrame = gpd.GeoDataFrame(typed(FLAGGED, rows[list(FLAGGED.fields)]), geometry=points)
    return table
