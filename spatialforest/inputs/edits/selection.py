"""The rows that an edit picks: by their ids, their values, or the area that they lie in."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from spatialforest.core import (
    LONLAT,
    Bools,
    Floats,
    Layer,
    Place,
    Report,
    StudyError,
    counted,
    listing,
    middle_longitude,
    ratio,
    short,
    suggestion,
    wrapped,
)
from spatialforest.inputs.cells import AREA, Sheet, as_text, matches
from spatialforest.inputs.edits.scenarios import Edit, as_source
from spatialforest.inputs.layers import read_rows
from spatialforest.inputs.references import matched, rival_ids


def picked(layer: Layer, edit: Edit, table: pd.DataFrame, report: Report) -> pd.DataFrame:
    """The rows that meet all of `ids`, `where` and `within`."""
    chosen = pd.Series(data=True, index=table.index)
    if edit.ids is not None:
        chosen &= _with_ids(layer, edit.ids, table)
        rival, named = rival_ids(layer, table, table["id"][chosen])
        if named and (table["id"][chosen] == (table.index[chosen] + 1).astype("str")).all():
            report.warn(
                "An edit picks ",
                *these(layer, table[chosen]),
                f", by ids that are the numbers of their rows. If it means the column {short(rival)}, say so in the "
                f'source of {layer.name}, with columns = {{ id = "{rival}" }}.',
            )
    for name, condition in (edit.where or {}).items():
        chosen &= _where(layer, name, condition, table)
    if edit.within is not None or edit.protect is not None:
        if "geometry" not in table or table["geometry"].isna().all():
            raise StudyError(f"{layer.name} has no coordinates. Pick its rows with ids or where.")
        if edit.within is not None:
            chosen &= inside(table["geometry"], edit.within)
    if not chosen.any():
        raise StudyError(f"it matches no {layer.noun}. Check its ids and where, and the place and CRS of within.")
    return table[chosen]


def _with_ids(layer: Layer, given: list[Any], table: pd.DataFrame) -> pd.Series:
    if "id" not in table:
        raise StudyError(f"{layer.name} has no ids. Pick its rows with where.")
    ids = matched(as_text(pd.Series(given, dtype=object)), table["id"]).fillna("")
    if unknown := list(ids[~ids.isin(table["id"])]):
        raise StudyError(
            f"there is no {layer.noun} with the id {listing(unknown)}. {suggestion(unknown[0], table['id'])}"
        )
    return table["id"].isin(ids)


def _where(layer: Layer, name: str, condition: object, table: pd.DataFrame) -> pd.Series:
    sheet = Sheet(layer.name, table, Report())
    headers = sheet.headers_like(name)
    if not headers or headers == ["geometry"]:
        raise StudyError(f"where names {name}, but {layer.name} has no such column. {sheet.it_has()}")
    found = matches(table[headers[0]], condition)
    if not found.any():
        held = listing(as_text(table[headers[0]]).dropna().unique(), 15)
        raise StudyError(f"it matches nothing: no {layer.noun} has {name} = {condition!r}. That column holds: {held}.")
    return found


def some(layer: Layer, rows: pd.DataFrame) -> str:
    """`2 mills (Bratsk, Kansk)`."""
    names = rows.get("name", rows["id"]).fillna(rows["id"]).unique() if "id" in rows and len(rows) <= 6 else []
    return counted(len(rows), layer.noun) + (f" ({listing(names)})" if len(names) else "")


def these(layer: Layer, rows: pd.DataFrame) -> tuple[str, Place]:
    """`5 mills, namely Bratsk, Kansk, Tulun and 2 more`, as parts of a warning."""
    keys = [name for name in layer.key or layer.named_by if name in rows]
    if "id" in rows:
        place = Place.of(layer.name, rows)
    else:
        names = (" / ".join(str(part) for part in key if pd.notna(part)) for key in rows[keys].to_numpy())
        place = Place.named(
            (name or f"number {number}" for number, name in zip(rows.index + 1, names, strict=True)), layer.name
        )
    return f"{counted(len(rows), layer.noun)}, namely ", place


def read_area(given: object, folder: Path, report: Report) -> gpd.GeoDataFrame:
    """The polygons that an edit names."""
    area = gpd.GeoDataFrame(read_rows(AREA, as_source(given), folder, report, placed=True)[["geometry"]])
    if (shapely.get_dimensions(area.geometry.array) < 2).any():
        raise StudyError("its area has points in it. Give polygons, or a box as [west, south, east, north].")
    return area


def inside(shapes: gpd.GeoSeries, area: gpd.GeoDataFrame) -> Bools:
    """Which shapes lie in `area`: a point that is in it, a line that enters it, a polygon whose middle is in it."""
    flat, outline = _on_equal_areas(shapes, area.geometry)
    polygons = shapely.get_dimensions(flat) == 2
    flat[polygons] = shapely.point_on_surface(flat[polygons])
    return np.asarray(shapely.intersects(outline, flat))


def covered_share(units: gpd.GeoSeries, area: gpd.GeoDataFrame, earlier: list[gpd.GeoDataFrame]) -> Floats:
    """The share of each unit that `area` covers, of the part that the `earlier` areas left. A point is in or out."""
    flat, outline, *before = _on_equal_areas(units, area.geometry, *(each.geometry for each in earlier))
    touched = shapely.intersects(outline, flat)
    rest = shapely.difference(flat[touched], shapely.union_all(before)) if before else flat[touched]
    share = np.zeros(len(flat))
    share[touched] = ratio(shapely.area(shapely.intersection(rest, outline)), shapely.area(rest), 1.0)
    return share.round(9)


def _on_equal_areas(shapes: gpd.GeoSeries, *areas: gpd.GeoSeries) -> list[np.ndarray]:
    """`shapes`, and then each of `areas` as one geometry, in Lambert's cylindrical projection about their middle."""
    middle = middle_longitude(shapely.get_coordinates(shapes.to_crs(LONLAT).array)[:, 0])

    def projected(layer: gpd.GeoSeries) -> np.ndarray:
        # Long edges are cut up first, so that they keep the course that they have in their own CRS.
        if layer.crs.is_projected:
            layer = layer.segmentize(5000 / layer.crs.axis_info[0].unit_conversion_factor)
        lonlat = shapely.segmentize(wrapped(np.asarray(layer.to_crs(LONLAT).array), middle), 0.05)
        flat = gpd.GeoSeries(lonlat, crs=LONLAT).to_crs(f"+proj=cea +lon_0={middle} +datum=WGS84")
        return np.array(flat.make_valid().array)

    outlines = [shapely.union_all(projected(area)) for area in areas]
    shapely.prepare(outlines)
    return [projected(shapes), *outlines]
