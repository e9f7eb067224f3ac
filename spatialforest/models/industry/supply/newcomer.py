"""A study's first year with the sites in it, as mills that take one kind of wood and cost nothing to run."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import geopandas as gpd
import numpy as np
import pandas as pd

from spatialforest.core import LONLAT, Report, StudyError, listing, load_schema, suggestion
from spatialforest.inputs import Tables
from spatialforest.models.industry.equations import with_slopes
from spatialforest.models.industry.hauling import check_haulage
from spatialforest.models.industry.memory import with_memory
from spatialforest.models.industry.products import LOGS, LUMBER, catalogue_of, check_timber, filled_in
from spatialforest.models.industry.settings import FOLDERS, IndustrySettings
from spatialforest.models.industry.sites import Sites
from spatialforest.models.industry.stands import at_start_of, on_offer

# The sites' kind, process, product and market, and the start of their ids. No text that is read starts with a space.
SITE = " site"


def check_forests(tables: Tables, settings: IndustrySettings, report: Report) -> None:
    """The checks of a study that has no mills or no markets."""
    check_haulage(tables, settings, report)
    if settings.format > 1 and not report.problems:
        tables = filled_in(tables, settings.format)
        check_timber(tables, catalogue_of(tables), set(_timber_of(tables)), report)


def _timber_of(tables: Tables) -> list[str]:
    return list(tables["timber"]["product"].unique()) if "timber" in tables else [LOGS]


@dataclass(frozen=True)
class Newcomer:
    """The tables and settings are those of format 2, whatever the study's."""

    tables: Tables
    settings: IndustrySettings
    product: str

    @classmethod
    def of(cls, tables: Tables, settings: IndustrySettings, product: str | None) -> Self:
        """One that buys `product`, or else the study's only kind of wood."""
        if "forests" not in tables or tables["forests"]["geometry"].isna().any():
            raise StudyError(
                "The wood supply of a site needs forests on the map. Add a layer forests, with coordinates."
            )
        tables = filled_in(tables, settings.format)
        if settings.format == 1:
            # There, markets for roundwood get only what the mills leave, and so bid against none.
            markets = tables["markets"][tables["markets"]["product"] == LUMBER]
            tables = filled_in(tables | {"forests": tables["forests"].assign(unprotected=1.0), "markets": markets}, 2)
            settings = settings.model_copy(update={"format": 2, "years": 1})
        kinds = _timber_of(tables)
        if product is None and len(kinds) > 1:
            raise StudyError(f"The forests offer several kinds of wood. Name one as the product: {listing(kinds)}.")
        if product is not None and product not in kinds:
            made = product in set(tables["recipes"].query("amount > 0")["product"])
            other = " Only mills make it: to ask about that, add a mill that buys it in a what-if." * made
            raise StudyError(f'No forest unit offers the product "{product}".{other} {suggestion(product, kinds)}')
        return cls(tables, settings, product or kinds[0])

    def among_others(self, points: gpd.GeoSeries) -> Sites:
        """With a mill of no capacity at each point, whose id is `SITE` and its number, and one market for all."""
        count, mills = len(points), self.tables["mills"]
        placed: gpd.GeoSeries = points.to_crs(mills.crs) if mills.crs else points
        own = {"id": [f"{SITE} {number}" for number in range(count)], "kind": SITE, "geometry": placed.array}
        added: dict[str, tuple[int, Mapping[str, object]]] = {
            "mills": (count, own | {"capacity": 0.0, "processing_cost": 0.0}),
            "processes": (1, {"process": SITE, "kind": SITE, "cost": 0.0, "jobs": 0.0}),
            "recipes": (2, {"process": SITE, "product": [SITE, self.product], "amount": [1.0, -1.0]}),
            "markets": (1, {"id": SITE, "product": SITE, "anywhere": True, "demand": 0.0, "price": 1.0}),
        }
        tables = {**self.tables, **{name: _with_rows(name, self.tables[name], *new) for name, new in added.items()}}
        year = self.settings.start_year
        tables = at_start_of(year, with_memory(tables, []))
        return Sites.of(on_offer(year, tables) | {"markets": with_slopes(tables)}, self.settings)

    def alone(self) -> Sites:
        """With one such mill, which has no place, and no other mill or market."""
        apart = {"freight", "tariffs", "demand", "equations"}
        tables = {name: table for name, table in self.tables.items() if name not in apart}
        tables |= {name: tables[name][:0] for name in ("mills", "markets")}
        return Newcomer(tables, self.settings, self.product).among_others(gpd.GeoSeries([None], crs=LONLAT))


def _with_rows(layer: str, table: pd.DataFrame, count: int, given: Mapping[str, object]) -> pd.DataFrame:
    """`table` with so many more rows, which have their fields' defaults where nothing is `given`."""
    fields = load_schema(FOLDERS, IndustrySettings, 2).inputs[layer].fields
    labels = max(table.index, default=0) + 1 + np.arange(count)
    values = {name: given.get(name, fields[name].default if name in fields else None) for name in table.columns}
    rows = pd.DataFrame(values, labels).astype(table.dtypes.drop("geometry", errors="ignore").to_dict())
    if isinstance(table, gpd.GeoDataFrame):
        rows = gpd.GeoDataFrame(rows, crs=table.crs)
    return pd.concat([table, rows]) if len(table) else rows
