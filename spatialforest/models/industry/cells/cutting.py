"""A study whose forest units are cut into cells, with all that refers to a unit shared among its cells."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from spatialforest.core import Floats, Ints, Place, Report, StudyError, counted, floats, ratio, total_by
from spatialforest.inputs import Change
from spatialforest.models.industry.cells.squares import areas_km2, squares_over
from spatialforest.models.industry.settings import IndustrySettings
from spatialforest.models.model import Case
from spatialforest.transport import Plane, Shapes

WHOLE, SHARE = "whole", "share"  # columns of the cells: the id of the unit, and the cell's part of its wood
WHOLE_ROW = "whole_row"  # in the other tables: the label of the row that a cell's row is a part of
MOST_CELLS = 100_000
_SLIVER = 1e-3  # of the wood of its unit's richest cell. A cell with less leaves it to the others
_APART = 2**20  # a row's label is so many times that of the row that it is a part of, plus the cell's number
# The tables whose rows are of one forest unit, each with the fields that add up over its cells.
_SHARED = {
    "forests": ["allowable_cut", "area", "inventory", "observed"],
    "timber": ["quantity", "limit", "inventory", "max_inventory", "observed"],
    "freight": [],
    "shifts": ["level"],
    "disturbances": [],
}


def in_cells(case: Case[IndustrySettings], report: Report) -> Case[IndustrySettings]:
    """The same study, if it has no `wood.cell_km`."""
    km, tables = case.settings.first.wood.cell_km, case.tables
    if km is None:
        if "wood_map" in tables:
            report.warn("The layer wood_map does nothing, since no forest unit is cut into cells. Set wood.cell_km.")
        return case
    if case.settings.first.format == 1:
        raise StudyError("Only a study of format 2 can have wood.cell_km. Write format = 2 at the top of it.")
    if any(case.settings.at(year).wood.cell_km != km for year in case.settings.years):
        raise StudyError("wood.cell_km cannot change from year to year. Give one figure.")
    if "forests" not in tables or tables["forests"]["geometry"].isna().any():
        raise StudyError(
            "wood.cell_km cuts the forest units on the map. Give the layer forests polygons, or take it out."
        )
    added = [change.added for change in case.changes if change.layer == "forests" and change.added is not None]
    cells = _cells_of(pd.concat([tables["forests"], *added]), km, tables.get("wood_map"), report)
    parts = {name: _parts(name, tables[name], cells) for name in _SHARED if name in tables}
    divided = {name: _divided(name, tables[name], parts[name]) for name in parts}
    changes = []
    for change in case.changes:
        if change.layer in _SHARED and change.added is not None:
            new = _parts(change.layer, change.added, cells)
            parts[change.layer] = pd.concat([parts.get(change.layer), new])
            changes.append(replace(change, added=_divided(change.layer, change.added, new)))
        else:
            changes.append(_spread(change, parts[change.layer]) if change.layer in parts else change)
    return replace(case, tables={**tables, **divided}, changes=changes)


def _cells_of(units: gpd.GeoDataFrame, km: float, wood_map: pd.DataFrame | None, report: Report) -> gpd.GeoDataFrame:
    """Each cell's `id`, its `number` in its unit, that `WHOLE`, its `SHARE` and its shape."""
    plane = Plane.of(units.geometry)
    shapes = shapely.make_valid(plane.project(units.geometry), method="structure")
    too_many = f"wood.cell_km = {km:g} would cut the forests into over {MOST_CELLS:,} cells. Raise it."
    pieces, unit = squares_over(plane, shapely.bounds(shapes), km, MOST_CELLS, too_many)
    shapely.prepare(shapes)
    uncut = (np.bincount(unit) == 1) | (shapely.area(shapes) == 0)
    met = np.where(uncut[unit], np.diff(unit, prepend=-1) > 0, shapely.intersects(shapes[unit], pieces))
    pieces, unit = np.where(uncut[unit], shapes[unit], pieces)[met], unit[met]
    if len(unit) > MOST_CELLS + len(units):
        raise StudyError(too_many)
    edge = ~uncut[unit] & ~shapely.contains(shapes[unit], pieces)
    pieces[edge] = shapely.buffer(shapely.intersection(pieces[edge], shapes[unit[edge]]), 0)  # with no stray lines
    weight = np.where(uncut[unit], 1, areas_km2(plane, pieces))
    if wood_map is not None:
        mapped = _mapped(plane, pieces, wood_map)
        blank = total_by(unit, mapped, len(units)) == 0
        weight = np.where(blank[unit], weight, mapped)
        if len(bare := units[blank & ~uncut]):
            said = f"wood_map shows no wood in {counted(len(bare), 'forest unit')}, whose cells share it by area: "
            report.warn(said, Place.of("forests", bare), ". Check that it covers the forests.")
    kept = weight > _SLIVER * pd.Series(weight).groupby(unit).transform("max").to_numpy()
    return _named(units, gpd.GeoSeries(pieces[kept], crs=plane.crs).to_crs(units.crs), unit[kept], weight[kept])


def _mapped(plane: Plane, pieces: Shapes, wood_map: pd.DataFrame) -> Floats:
    """The wood in each piece. That of an area of the map is spread evenly over it."""
    patches = shapely.make_valid(plane.project(wood_map["geometry"]), method="structure")
    piece, patch = shapely.STRtree(patches).query(pieces, predicate="intersects")
    shapely.prepare(pieces)
    part = np.ones(len(patch))
    crossing = ~shapely.contains(pieces[piece], patches[patch])
    inside = shapely.intersection(pieces[piece[crossing]], patches[patch[crossing]])
    part[crossing] = ratio(shapely.area(inside), shapely.area(patches[patch[crossing]]), 0.5)
    return total_by(piece, floats(wood_map["inventory"])[patch] * part, len(pieces))


def _named(units: pd.DataFrame, shapes: gpd.GeoSeries, unit: Ints, weight: Floats) -> gpd.GeoDataFrame:
    whole, number = pd.Series(units["id"].array.take(unit)), pd.Series(unit).groupby(unit).cumcount()
    ids = whole.where(np.bincount(unit)[unit] == 1, whole + " #" + (number + 1).astype("str"))
    if (twice := ids.duplicated()).any():
        raise StudyError(f'forests: the id "{ids[twice].iloc[0]}" is that of a cell of another unit. Rename it.')
    share = weight / total_by(unit, weight, len(units))[unit]
    return gpd.GeoDataFrame({"id": ids, "number": number, WHOLE: whole, SHARE: share}, geometry=shapes)


def _parts(layer: str, rows: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """For each cell of each row's unit, the `label` of that row. A row that is of no unit is its own only part."""
    own = pd.DataFrame({"label": rows.index, WHOLE: rows["id" if layer == "forests" else "forest"].array})
    parts = own.merge(pd.DataFrame(cells), "left", WHOLE).fillna({"number": 0, SHARE: 1.0})
    return parts.set_axis(parts["label"].to_numpy() * _APART + parts["number"].to_numpy(dtype=np.int64))


def _divided(layer: str, rows: pd.DataFrame, parts: pd.DataFrame) -> pd.DataFrame:
    rows = rows.loc[parts["label"]].set_axis(parts.index)
    rows = rows.assign(**{name: rows[name] * parts[SHARE] for name in _SHARED[layer] if name in rows})
    if layer != "forests":
        return rows.assign(
            forest=parts["id"].fillna(rows["forest"]), **{WHOLE: parts[WHOLE], WHOLE_ROW: parts["label"]}
        )
    # As a group, the cells sell together in the auction, and pay the tariffs that name their unit.
    return rows.assign(group=parts[WHOLE], **{name: parts[name] for name in ("id", WHOLE, SHARE, "geometry")})


def _spread(change: Change, parts: pd.DataFrame) -> Change:
    """The change to some rows, as one to all their parts."""
    if "forest" in change.values:
        raise StudyError(f"With wood.cell_km, an edit from a later year cannot set the forest of {change.layer}.")
    parts = parts[parts["label"].isin(change.rows)]
    values = {
        name: parts[SHARE] * value if name in _SHARED[change.layer] and isinstance(value, float) else value
        for name, value in change.values.items()
    }
    factors = {
        name: parts["label"].map(factor) if isinstance(factor, pd.Series) else factor
        for name, factor in change.factors.items()
    }
    return replace(change, rows=parts.index, values=values, factors=factors)
