"""Columns that can be read, but may not mean what they seem to: flags, stand-ins for blanks, and merged cells."""

from pathlib import PurePosixPath

import pandas as pd

from spatialforest.core import Field, Layer, Place, short, worded
from spatialforest.inputs.cells.codes import code_set
from spatialforest.inputs.cells.modes import guess_mode
from spatialforest.inputs.cells.sheet import Sheet, as_text, plain
from spatialforest.inputs.cells.units import unit_among, unit_factor
from spatialforest.inputs.source import Source

_FLAGS = {0, 1, 2}


def doubt_values(sheet: Sheet, source: Source, field: Field, header: str, values: pd.Series) -> None:
    """Warn of a column of numbers that looks like something else, unless the user has confirmed it.

    To name a column confirms it only if it would have been found anyway.
    """
    if not (field.often_a_flag or (values.to_numpy() == 0).any()):
        return
    name, held = field.name, set(values.dropna().unique())
    found_anyway = plain(header) in map(plain, [name, *field.aliases])
    if name in source.codes or (found_anyway and name in source.columns):
        return
    how = f'columns = {{ {name} = "{header}" }}' if found_anyway else f"codes = {{ {name} = {{ 0 = 0 }} }}"
    confirm = f"Confirm that with {how}."
    if field.often_a_flag and 1 in held and held <= _FLAGS:
        sheet.warn(
            f"{short(header)} holds only {' and '.join(f'{each:g}' for each in sorted(held))}, which looks like a "
            f"flag for yes and no, but is read as the {name} itself. {confirm} "
            f"If it is a flag, ignore it with columns = {{ {name} = false }}.",
            values > 0,
        )
    # Many programs cannot write a blank number into a Shapefile.
    blank_differs = field.need in {"optional", "expected"} and field.default is None and not field.zero_is_blank
    if 0 in held and ((blank_differs and "Shapefile" in sheet.how) or (field.seldom_zero and len(held) > 1)):
        sheet.warn(
            f"{short(header)} is 0 in {sheet.rows(values == 0)}, and that is taken to be the true {name}. {confirm} "
            f'If 0 stands for "not known", say so with codes = {{ {name} = {{ 0 = "" }} }}.',
            values == 0,
        )


def doubt_merged(sheet: Sheet, layer: Layer, headers: dict[str, str]) -> None:
    """A rate holds in each row that its cell spans. A volume could be each row's own, or that of them all."""
    if not sheet.merged:
        return
    numeric = {name: header for name, header in headers.items() if name in layer.fields and layer.fields[name].numeric}
    spanned = {name: sheet.cells.index.isin(sheet.merged.get(header, [])) for name, header in numeric.items()}
    for name, header in numeric.items():
        field, rows = layer.fields[name], pd.Series(spanned[name], sheet.cells.index)
        twins = [
            other
            for other in numeric
            if other != name and (rows & spanned[other] & (sheet.cells[header] == sheet.cells[numeric[other]])).any()
        ]
        if rows.any() and ((field.is_total and field.type == "number") or twins):
            (sheet.problem if field.unit and field.is_total else sheet.warn)(
                f"a merged cell spans the {' and the '.join([name, *twins])} of {sheet.rows(rows)}, so its "
                "number could hold for each of them or for all together. Unmerge it, and give each its own number.",
                rows,
            )


def doubt_unread(sheet: Sheet, field: Field, further: list[str]) -> None:
    """Warn of a column that is written in the codes of a field which the sheet seems to lack."""
    for header in further:
        if any(sign in header.casefold() for sign in field.signs) and code_set(field, as_text(sheet.cells[header])):
            sheet.warn(
                f"the column {short(header)} is not read. If it is {field.name}, say so with "
                f'columns = {{ {field.name} = "{header}" }}, and if not, with columns = {{ {field.name} = false }}.'
            )


def doubt_mode(sheet: Sheet, source: Source, further: list[str]) -> None:
    """Warn of a network that states no mode, and so runs as road, although it seems to be something else."""
    layers = [each.removeprefix("layer ") for each in sheet.how if each.startswith("layer ")]
    file = PurePosixPath(str(source.path or "").replace("\\", "/")).stem
    guess = guess_mode([source.layer or "", *layers, file], further)
    # `river_roads` are roads, but `roads_and_railways` need a mode for each link.
    if guess.mode != "road":
        sheet.warn(
            f"it seems to be {guess.mode}, {guess.reason}, but it has no mode, and so runs as road, at the road's "
            f'rates. Give its mode with mode = "{guess.mode}", or confirm the road with mode = "road".'
        )
    elif "rail" in guess.signs:
        sheet.warn(
            "it seems to hold railways as well as roads, but it has no mode, and so runs as road, at the road's "
            'rates. Give each link its mode in a column mode, or confirm the road with mode = "road".'
        )


def doubt_unit_column(sheet: Sheet, field: Field, further: list[str]) -> None:
    """Warn of a column that gives a volume's unit row by row."""
    for header in further:
        if plain(header) in {
            plain(f"{start} {word}") for start in ("", field.name) for word in ("unit", "units", "uom")
        }:
            named = as_text(sheet.cells[header]).dropna().unique()
            if others := [
                unit for unit in named if unit_among(unit, field.unit)[0] and unit_factor(unit, field.unit) != 1
            ]:
                cure = (
                    f", which is not applied, so {field.name} is read in {field.unit}. Give one source for each unit, "
                    f"and keep its rows with where. Then give its unit with units = {{ {field.name} = … }}."
                )
                sheet.warn(worded(f"the column {short(header)} holds ", Place.named(others, sheet.origin.layer), cure))
