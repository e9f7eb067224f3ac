"""The two rows of `sectors`: with what `forests` and `mills` add up to, and each with its own settings."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from spatialforest.core import Report, StudyError, listing, load_schema, suggestion
from spatialforest.inputs import Tables
from spatialforest.models.dynamics.settings import DynamicsSettings

Row = dict[str, Any]
BOTH = "both"  # the drivers that hold for each sector
SUMMED = {"capacity": "mills", "area": "forests", "stock": "forests"}
_FIELDS = load_schema(("dynamics",), DynamicsSettings).inputs["sectors"].fields
_EQUAL_AREA, _M2_PER_HA = "EPSG:6933", 10_000


def rows_of(tables: Tables) -> list[Row]:
    """A sector that has no capacity, area or stock of its own takes the sum of its mills or forests."""
    sectors = tables["sectors"]
    rows = [dict(zip(sectors.columns, values, strict=True)) for values in sectors.to_numpy()]
    for field, layer in SUMMED.items():
        lacking = [row for row in rows if np.isnan(row[field])]
        if lacking and layer in tables:
            owner = tables[layer]["sector"]
            if owner.isna().any() and len(lacking) > 1:
                raise StudyError(
                    f"{layer}: both sectors lack a {field}, so each row needs its sector. Add that column."
                )
            totals = _amounts(tables[layer], field).groupby(owner.fillna(lacking[0]["id"])).sum()
            for row in lacking:
                row[field] = float(totals.get(row["id"], 0))
        if none := [row["id"] for row in lacking if not row[field] > 0]:
            raise StudyError(f"sectors: no {field} for {listing(none)}. Give one, or add its {layer} as a layer.")
    return rows


def _amounts(rows: pd.DataFrame, field: str) -> pd.Series:
    if field == "capacity":
        return rows["capacity"]
    area = rows["area"]
    if area.isna().any():
        shapes = gpd.GeoSeries(rows["geometry"]).to_crs(_EQUAL_AREA).area / _M2_PER_HA
        if (area := area.fillna(shapes.where(shapes > 0))).isna().any():
            raise StudyError(f"forests: {listing(rows['id'][area.isna()], 8)} has no area and no polygon. Give one.")
    return area * rows["available"] * (rows["stock"] if field == "stock" else 1)


def rules_of(row: Row, settings: DynamicsSettings) -> DynamicsSettings:
    """The settings, with those that the row has as columns."""
    own: dict[str, dict[str, float]] = {}
    for name, value in row.items():
        if name in _FIELDS and _FIELDS[name].setting and not np.isnan(value):
            own.setdefault(_FIELDS[name].setting.partition(".")[0], {})[name] = value
    return settings.model_copy(
        update={table: getattr(settings, table).model_copy(update=new) for table, new in own.items()}
    )


def check(tables: Tables, settings: DynamicsSettings, report: Report) -> None:
    """Report what no one table shows."""
    if report.problems:  # a faulty table is absent, and all would seem to lack it
        return
    sectors = tables["sectors"]
    if len(sectors) != 2:
        report.problem(f"sectors: it must have two rows, yours and its competitors', but has {len(sectors)}.")
        return
    if sectors["id"].str.fullmatch(rf"{BOTH}|\d+").any():
        report.problem(f'sectors: an id of "{BOTH}", or a bare number, cannot stand under drivers. Choose a word.')
    known = [*sectors["id"], BOTH]
    for name in settings.drivers.keys() - known:
        report.problem(f"drivers.{name}: there is no such sector. {suggestion(name, known)}")
    with report.gathering():
        rows_of(tables)
    for layer in {"mills", "forests"} & tables.keys():
        whole = sectors["id"][sectors[[field for field in SUMMED if SUMMED[field] == layer]].notna().all(axis=1)]
        if unused := [id_ for id_ in whole if len(whole) == 2 or (tables[layer]["sector"] == id_).any()]:
            report.warn(f"The {layer} of {listing(unused)} are not used, since sectors has the figures.")
