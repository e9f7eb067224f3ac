"""Laying a study's tables over a preset's, row by row and cell by cell."""

import json
from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import pandas as pd

from spatialforest.core import EXAMPLES, LONLAT, Layer, Located, Place, Report, counted, figure, listing
from spatialforest.inputs.by_product import Products
from spatialforest.inputs.cells import counted_by
from spatialforest.inputs.layers import Tables
from spatialforest.inputs.presets.kinds import kind_of
from spatialforest.inputs.presets.marks import FROM_PRESET, is_presets, marked, with_figures
from spatialforest.inputs.presets.preset import GROUPED_BY, Preset
from spatialforest.inputs.presets.timber import derived_rows, filled_timber

# The fields that must be read as blank where they are, and not as their defaults, for the preset to fill them.
_LEFT_BLANK = {
    "products": ("unit", "disposal"),
    "processes": ("kind", "max_share"),
    "mills": ("capacity", "cost_elasticity"),
    "markets": ("price",),
    "timber": ("inventory_elasticity",),
}
_CATALOGUES = ("products", "recipes", "processes")
_LOGS = "logs"  # what the cost engine cuts in a study with no timber


def with_blanks(layers: Mapping[str, Layer]) -> dict[str, Layer]:
    """The layers as a study with a preset reads them."""
    relaxed = dict(layers)
    for name, names in _LEFT_BLANK.items():
        own = layers[name].fields
        fields = own | {each: own[each].model_copy(update={"need": "optional", "default": None}) for each in names}
        relaxed[name] = layers[name].model_copy(update={"fields": fields, "required": name == "mills"})
    return relaxed


def filled_tables(
    given: Tables, layers: Mapping[str, Layer], preset: Preset, report: Report
) -> dict[str, pd.DataFrame]:
    """The user's tables, with the preset's figures in their blanks and the preset's other rows after their own."""
    tables = {name: table.drop(columns=FROM_PRESET, errors="ignore") for name, table in given.items()}
    _check_units(tables, preset, report)
    for name in _CATALOGUES:
        tables[name] = _joined(tables.get(name), _other_rows(layers[name], tables.get(name), preset))
    tables["markets"] = _joined(tables.get("markets"), _gate_prices(layers["markets"], tables.get("markets"), preset))
    forests, own = tables.get("forests"), tables.get("timber")
    by_engine = _LOGS in preset.by_row("timber").index and (forests is None or forests["inventory"].isna().all())
    if forests is not None and not by_engine:
        tables["timber"] = _joined(own, derived_rows(layers["timber"], forests, own, preset))
    if not by_engine and not len(tables.get("timber", ())):
        report.problem(
            f"The preset {preset.name} needs to know what stands in the forests. Give the layer forests a column "
            'inventory, in m³, or name it with columns = { inventory = "…" }. '
            "An allowable_cut or a table timber will do too."
        )
        return tables
    if (
        forests is not None
        and "timber" in tables
        and len(bare := forests[~forests["id"].isin(tables["timber"]["forest"])])
    ):
        report.warn(
            "forests: there is no inventory for ",
            Place.of("forests", bare),
            ", so nothing is cut there. Give each its inventory.",
        )
    for name in (*_CATALOGUES, "markets", "mills", "timber"):
        if name in tables:
            tables[name] = filled_rows(layers[name], tables[name], tables, preset, report)
    return tables


def filled_rows(layer: Layer, rows: pd.DataFrame, tables: Tables, preset: Preset, report: Report) -> pd.DataFrame:
    """Rows of a layer, with the preset's figure in each blank, or else the field's default."""
    if layer.name == "timber":
        rows = filled_timber(rows, tables.get("forests"), preset)
    elif layer.name in GROUPED_BY and layer.name != "recipes":
        theirs = preset.by_row(layer.name).reindex(rows[GROUPED_BY[layer.name]]).set_axis(rows.index)
        for name in theirs.columns:
            rows = with_figures(rows, name, theirs[name])
    rows = rows.fillna(
        {name: own for name in _LEFT_BLANK.get(layer.name, ()) if (own := layer.fields[name].default) is not None}
    )
    if layer.name == "mills":
        check_mills(rows, tables, preset, report)
    elif layer.name == "markets" and len(unpriced := rows[rows["price"].isna()]):
        report.problem(
            f"markets, {listing(unpriced['id'], 10)}: price is blank, and the preset {preset.name} has none for "
            f"{listing(unpriced['product'].unique())}. Fill it in."
        )
    return rows


def check_mills(mills: pd.DataFrame, tables: Tables, preset: Preset, report: Report) -> None:
    """Refuse a kind that nothing knows, and say which sizes are assumed."""
    kinds, products = list(tables["processes"]["kind"].unique()), Products(tables)
    if len(strange := mills[~mills["kind"].isin(kinds)]):
        words = list(strange["kind"].unique())
        meant = {word: kind if (kind := kind_of(word)) in kinds else "…" for word in words[:10]}
        codes = ", ".join(f'{json.dumps(word, ensure_ascii=False)} = "{kind}"' for word, kind in meant.items())
        message = (
            f"mills: the preset {preset.name} has no kind {listing(map(repr, words), 10)}. Its kinds are "
            f"{listing(kinds)}. Say which is meant with codes = {{ kind = {{ {codes} }} }}, leave those mills out "
            "with where, or give the kind its own processes and recipes."
        )
        report.problem(Located.at(Place.of("mills", strange), message))
    if len(sizeless := mills[mills["capacity"].isna() & mills["kind"].isin(kinds)]):
        report.problem(
            f"mills, {listing(sizeless['id'], 10)}: capacity is blank, and the preset {preset.name} has no typical "
            f"size for the kind {listing(sizeless['kind'].unique())}. Fill it in."
        )
    if len(assumed := mills[is_presets(mills, "capacity")]):
        units = {kind: "".join(map(products.unit, products.meant_by("kind", kind)[:1])) for kind in kinds}
        sizes = [
            f"{figure(own['capacity'].iloc[0])} {units[kind]} a year for {counted(len(own), str(kind))}"
            for kind, own in assumed.groupby("kind")
        ]
        message = (
            f"mills: where there is no capacity, the typical size of the preset {preset.name} is assumed: "
            f"{listing(sizes, EXAMPLES)}. Real mills differ widely, so give their own in a column capacity."
        )
        report.warn(Located.at(Place.of("mills", assumed), message))


def _check_units(tables: Tables, preset: Preset, report: Report) -> None:
    """The preset's recipes, prices and costs are all for its own units."""
    theirs = preset.by_row("products")["unit"].fillna("m³")
    for product, unit in tables["products"][["id", "unit"]].dropna().to_numpy() if "products" in tables else ():
        if product in theirs and (counted_by(unit) or unit) != (counted_by(theirs[product]) or theirs[product]):
            report.problem(
                f"products, the row of {product}: its unit is {unit}, but the preset {preset.name} counts it in "
                f"{theirs[product]}. Leave unit blank, and give your own figures' units in their sources, as in "
                f'units = {{ quantity = "{unit}" }}. They are then converted.'
            )


def _other_rows(layer: Layer, own: pd.DataFrame | None, preset: Preset) -> pd.DataFrame:
    """The preset's rows that the user has none for. All but a recipe's are bare, and are filled as the user's are."""
    rows = preset.tables[layer.name]
    if own is not None:
        keys = [pd.MultiIndex.from_frame(table[layer.key].fillna("")) for table in (rows, own)]
        rows = rows[~keys[0].isin(keys[1])]
    rows = marked(rows, GROUPED_BY[layer.name], rows=True)
    if layer.name == "recipes":
        return marked(rows, "amount", rows=True)
    return rows.assign(**{name: rows[name].mask(rows[name].notna()) for name in layer.fields if name not in layer.key})


def _gate_prices(layer: Layer, own: pd.DataFrame | None, preset: Preset) -> pd.DataFrame:
    """A market `anywhere` for each of the preset's products that has no market of the user's."""
    products = preset.tables["markets"]["product"]
    if own is not None:
        products = products[~products.isin(own["product"].replace("sawnwood", "lumber"))]
    kinds: dict[str, Any] = {"number": float, "integer": float, "text": "str", "boolean": bool}
    fields = {name: field for name, field in layer.fields.items() if not field.setting}
    rows = pd.DataFrame(
        {name: pd.Series(each.default, products.index, kinds[each.type]) for name, each in fields.items()}
    )
    names = products.map(preset.by_row("products")["name"]).fillna(products)
    rows = rows.assign(id=products + "-price", name=names + ", at the gate", product=products, anywhere=True)
    crs = own.crs if isinstance(own, gpd.GeoDataFrame) and own.crs else LONLAT
    return marked(gpd.GeoDataFrame(rows, geometry=[None] * len(rows), crs=crs), "product", rows=True)


def _joined(own: pd.DataFrame | None, others: pd.DataFrame) -> pd.DataFrame:
    if own is not None and others.empty:
        return own
    return pd.concat([own, others], ignore_index=True)
