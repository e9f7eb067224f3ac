"""How a source was read, in words, for `check` to show."""

import geopandas as gpd
import pandas as pd

from spatialforest.core import Reading, listing
from spatialforest.inputs.cells import FieldReader


def reading_of(reader: FieldReader, rows: pd.DataFrame, kept: pd.Series, count: int) -> Reading:
    """`count` rows were in the source, `rows` passed its `where`, and those that are `kept` are used."""
    sheet = reader.sheet
    fates = {"not kept by where": count - len(rows), "left out": int((~kept).sum())}
    facts = {
        "read as": ", ".join(sheet.how),
        "CRS": _crs(rows),
        "rows": ", ".join(
            [f"{int(kept.sum()):,} of {count:,} used", *(f"{n:,} {fate}" for fate, n in fates.items() if n)]
        ),
        "fields": ", ".join(_field(reader, name) for name in dict.fromkeys([*reader.headers, *reader.source.defaults])),
        "further": listing(reader.further, 12),
    }
    return Reading(reader.layer.name, sheet.label, sheet.path, {name: fact for name, fact in facts.items() if fact})


def _crs(rows: pd.DataFrame) -> str:
    if not isinstance(rows, gpd.GeoDataFrame) or rows.geometry.isna().all():
        return ""
    code = rows.crs.to_json_dict().get("id", {})
    return str(rows.crs.name) + (f" ({code['authority']}:{code['code']})" if code else "")


def _field(reader: FieldReader, name: str) -> str:
    header, source = reader.headers.get(name), reader.source
    words = [name, f"from {header}" * (header not in {None, name})]
    if name in source.defaults:
        words.append(f"= {source.defaults[name]}" + " where blank" * bool(header))
    if name in reader.sheet.units:
        words.append(f"in {reader.sheet.units[name]}")
    if name in source.scale:
        words.append(f"× {source.scale[name]:g}")
    return " ".join(filter(None, words))
