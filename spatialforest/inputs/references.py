"""The ids by which one table names the rows of another."""

import pandas as pd

from spatialforest.core import Field, Layer, Located, Place, suggestion
from spatialforest.inputs.cells import as_text, as_whole, plain
from spatialforest.inputs.parts import Part

_NUMBERING = ("", "id", "no", "nr", "num", "number", "code")


def _unknown(ids: pd.Series, known: pd.Series) -> pd.Series:
    """Which of `ids` are given, and are not `known`. As objects, since `isin` is slow on many ids of type str."""
    given = ids.to_numpy(dtype=object)
    return pd.Series(pd.notna(given) & ~pd.Index(given, dtype=object).isin(known.to_numpy(dtype=object)), ids.index)


def matched(ids: pd.Series, known: pd.Series) -> pd.Series:
    """`ids` as `known` spells them, where only a `.0` or the like tells the two apart."""
    if not _unknown(ids, known).any():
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


def spell_codes_alike(layers: dict[str, Layer], parts: dict[str, list[Part]]) -> None:
    """A product or a process that is `78.0` in one table and `78` in another is one."""
    columns = [
        (part.rows, name)
        for layer, read in parts.items()
        for part in read
        for name, declared in layers[layer].fields.items()
        if declared.type == "text"
        and name != "name"
        and layers[layer].geometry != "line"
        and (not declared.refers_to or (declared.refers_if_given and declared.refers_to not in parts))
    ]
    spelt = pd.concat([pd.Series(dtype="str"), *(rows[name] for rows, name in columns)]).drop_duplicates().dropna()
    whole = spelt[spelt == as_whole(spelt)]
    if len(whole) == len(spelt):
        return
    for rows, name in columns:
        if name != "id":
            rows[name] = matched(rows[name], whole)


def match_ids(layers: dict[str, Layer], layer: Layer, part: Part, parts: dict[str, list[Part]]) -> None:
    """Spell the part's references as the ids are spelt, and doubt those that meet mere row numbers."""
    for name, declared in layer.fields.items():
        if (target := declared.refers_to) not in parts:
            continue
        part.rows[name] = ids = matched(part.rows[name], pd.concat([other.rows["id"] for other in parts[target]]))
        for other in (other for other in parts[target] if other.numbered.any()):
            rival, named = rival_ids(layers[target], other.rows, ids)
            found = f"the ids of {other.sheet.label} are the numbers of its rows, and {name} is matched to those"
            if rival:
                (part.sheet.problem if named else part.sheet.warn)(
                    f"{found}. If it means the column {rival} there, say so in the source of {target} with "
                    f'columns = {{ id = "{rival}" }}, and if not, with columns = {{ id = false }}.'
                )
            elif not other.numbered.all() and (met := other.numbered & other.rows["id"].isin(ids)).any():
                message = (
                    f"{name} is matched to the number of {other.sheet.rows(met)} of {other.sheet.label}, "
                    "whose id is blank. Fill that id in."
                )
                part.sheet.warn(Located.at(Place.of(target, other.rows[met]), message))


def _refuse_unlisted(part: Part, declared: Field, known: pd.Series) -> None:
    ids = part.rows[declared.name]
    part.sheet.refuse(
        _unknown(ids, known),
        lambda row: (
            f'{declared.name} is "{ids[row]}", which the preset does not have. Correct it, or add it to a table '
            f"{declared.refers_to}. {suggestion(ids[row], known)}"
        ),
    )


def with_references(layer: Layer, part: Part, parts: dict[str, list[Part]], preset: dict[str, pd.Series]) -> pd.Series:
    """The rows to keep. One that refers to a site that was left out goes with it; an unknown id is refused.

    `preset` has all the ids of each layer that a preset adds rows to.
    """
    kept = part.kept.copy()
    for name, declared in layer.fields.items():
        if declared.refers_to in preset:
            _refuse_unlisted(part, declared, preset[declared.refers_to])
        elif declared.refers_to in parts:
            others, ids = parts[declared.refers_to], part.rows[name]
            known = pd.concat([other.rows["id"] for other in others])

            def message(row: int, name: str = name, known: pd.Series = known, declared: Field = declared) -> str:
                given = part.rows[name][row]
                if declared.refers_if_given:
                    cure = f"Add it there, or correct it. {suggestion(given, known)}"
                    return f'{name} is "{given}", which is not in the layer {declared.refers_to}. {cure}'
                return f'there is no {name} with the id "{given}". {suggestion(given, known)}'

            part.sheet.refuse(_unknown(ids, known), message)
            left = pd.concat([other.kept for other in others]).to_numpy()
            kept = kept & ~_unknown(ids, known if left.all() else known[left])
    return kept
