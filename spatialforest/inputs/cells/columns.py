"""Finding each of our fields among a sheet's columns."""

from collections import Counter
from difflib import get_close_matches

from spatialforest.core import Field, Layer, bare, listing, short
from spatialforest.inputs.cells.sheet import Sheet, plain
from spatialforest.inputs.cells.units import OF_ROADS, unit_among
from spatialforest.inputs.source import Source

_SHAPEFILE_HEADER = 10  # letters
_ALIKE = 0.88  # about one letter wrong in a word of five or more


def find_column(sheet: Sheet, source: Source, name: str, aliases: list[str]) -> str | None:
    """The header of the column that holds `name`: the one that `columns` gives, or one spelt like it or an alias."""
    mapped = source.columns.get(name)
    if mapped is False:
        return None
    names = [mapped] if mapped else [name, *aliases]
    taken = [] if mapped else [plain(column) for column in source.columns.values() if column]
    found = [header for header in sheet.headers_like(*names) if plain(header) not in taken]
    if len(found) > 1:
        sheet.problem(f'{name} could be any of {listing(found)}. Name one with columns = {{ {name} = "{found[0]}" }}.')
    if mapped and not found:
        sheet.problem(f'columns maps {name} to "{mapped}", but there is no such column. {sheet.it_has()}')
    return found[0] if found else None


def spellings(layer: Layer) -> dict[str, list[str]]:
    """Each field's other names. Its own may be cut as in a Shapefile, if it stays distinct."""
    cut = {name: name[:_SHAPEFILE_HEADER] for name in layer.fields}
    uses = Counter(map(plain, cut.values()))
    return {name: field.aliases + [cut[name]] * (uses[plain(cut[name])] == 1) for name, field in layer.fields.items()}


def _with_unit(sheet: Sheet, field: Field) -> list[str]:
    """The headers that are the name of a field of roads and then a unit, as `speed_mph` is."""
    headers: list[str] = list(sheet.cells.columns) if field.unit in OF_ROADS else []
    units = {header: unit_among(header, field.unit) for header in headers if bare(header).startswith(bare(field.name))}
    return [header for header, (unit, sure) in units.items() if sure and bare(header) == bare(field.name + unit)]


def find_fields(sheet: Sheet, source: Source, layer: Layer) -> dict[str, str]:
    """The header of each field that the sheet has."""
    found = {
        name: find_column(sheet, source, name, others + _with_unit(sheet, layer.fields[name]))
        for name, others in spellings(layer).items()
    }
    headers = {name: header for name, header in found.items() if header}
    given = {*headers, *source.columns, *source.defaults}
    absent = {
        plain(name): name
        for name, field in layer.fields.items()
        if name not in given and field.need == "optional" and not field.setting
    }
    for header in sorted(set(sheet.cells.columns.tolist()) - set(headers.values())):
        meant = [
            name for name in layer.fields if name[:_SHAPEFILE_HEADER] == header.lower() and name not in source.columns
        ]
        if len(meant) > 1 and header not in source.columns.values():
            sheet.warn(
                f"the column {short(header)} is not read, since it could be any of {listing(meant)}. "
                f'Name one with columns = {{ {meant[0]} = "{header}" }}.'
            )
        elif header not in source.columns.values() and (near := get_close_matches(plain(header), absent, 1, _ALIKE)):
            name = absent[near[0]]
            sheet.warn(
                f"the column {short(header)} is not read. If it is {name}, say so with "
                f'columns = {{ {name} = "{header}" }}, and if not, with columns = {{ {name} = false }}.'
            )
    return headers
