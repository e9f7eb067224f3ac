"""The ids by which one table names the rows of another."""

import pandas as pd

from spatialforest.inputs.codes import as_whole
from spatialforest.inputs.sheet import as_text, plain
from spatialforest.schema import Layer

_NUMBERING = ("", "id", "no", "nr", "num", "number", "code")


def matched(ids: pd.Series, known: pd.Series) -> pd.Series:
    """`ids` as `known` spells them, where only a `.0` or the like tells the two apart."""
    if ids.dropna().isin(known).all():
        return ids
    known = known.dropna().drop_duplicates()
    spelt = pd.Series(known.to_numpy(), as_whole(known).to_numpy())
    return ids.where(ids.isin(known), as_whole(ids).map(spelt[~spelt.index.duplicated(keep=False)])).fillna(ids)


def rival_ids(layer: Layer, table: pd.DataFrame, wanted: pd.Series) -> tuple[str, bool]:
    """Another column of `table` that `wanted` may refer to, and whether its header says that it numbers the rows."""
    sought, rivals = set(as_whole(wanted.dropna())), []
    for column in table.columns.difference([*(set(layer.fields) - {"name"}), "geometry"], sort=False):
        own = as_whole(as_text(table[column]))
        found = own.isin(sought)
        named = plain(column) in {word + end for word in layer.noun.split() for end in _NUMBERING} | {*_NUMBERING[2:]}
        if (own[found] != table["id"][found]).any() and (named or (set(own[found]) == sought and own[found].is_unique)):
            rivals.append((str(column), named))
    return max(rivals, key=lambda rival: rival[1], default=("", False))
