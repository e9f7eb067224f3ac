"""From sources to checked tables: the one way by which a layer enters a model."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from spatialforest.errors import Place, Report, StudyError
from spatialforest.inputs import geometry
from spatialforest.inputs.codes import as_whole
from spatialforest.inputs.doubts import doubt_merged
from spatialforest.inputs.fields import FieldReader, find_fields
from spatialforest.inputs.files import read_sheet
from spatialforest.inputs.grid import grid_points
from spatialforest.inputs.how_read import reading_of
from spatialforest.inputs.references import matched, rival_ids
from spatialforest.inputs.sheet import Sheet, as_text
from spatialforest.inputs.source import Source, parse_sources
from spatialforest.inputs.where import matches
from spatialforest.progress import tracked
from spatialforest.schema import Layer
from spatialforest.wording import counted, figure, listing, suggestion

Tables = Mapping[str, pd.DataFrame]


@dataclass
class Inputs:
    """A study's checked layers, in the order that the user gave them.

    A table has every field of its layer, in the engine's units, then the user's further columns. One that has
    geometry is a GeoDataFrame in its own CRS.
    """

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    checksums: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class _Part:
    """What one source gave."""

    sheet: Sheet
    rows: pd.DataFrame
    kept: pd.Series
    count: int  # rows in the file, before `where`
    numbered: pd.Series  # whether each row has its number for an id, which the user has not asked for


def read_layers(
    layers: dict[str, Layer], given: Mapping[str, object], folder: Path, report: Report, currency: str
) -> Inputs:
    """Read every layer in `given`. One that is faulty is reported, and is missing from the result."""
    for name, layer in layers.items():
        if layer.required and name not in given:
            report.problem(f'The study has no {name}. Add {name} = "{name}.csv" under [layers].')
    parts: dict[str, list[_Part]] = {}
    for name in tracked("Reading layers", list(given)):
        if name not in layers:
            report.problem(f"layers.{name}: the model has no such layer. {suggestion(name, layers)}")
        else:
            placed = any(other in given for other in layers[name].placed_with)
            if read := _read_parts(layers[name], given[name], folder, report, placed=placed):
                parts[name] = read
    inputs = _checked_together(layers, parts, report, currency)
    for part in chain(*parts.values()):
        if isinstance(part.rows, gpd.GeoDataFrame):
            part.sheet.locate(part.rows.geometry)
    return inputs


def _checked_together(layers: dict[str, Layer], parts: dict[str, list[_Part]], report: Report, currency: str) -> Inputs:
    inputs = Inputs()
    _spell_codes_alike(layers, parts)
    for name, read in parts.items():
        with report.gathering():
            _check_count(layers[name], name, sum(len(part.rows) for part in read))
        for part in read:
            _match_ids(layers, layers[name], part, parts)
        _check_keys(layers[name], read)
        _check_currencies(read, currency)
        table = _joined([part.rows[_with_references(layers[name], part, parts)] for part in read])
        if not any(part.sheet.faulty for part in read):
            if table.empty:
                report.problem(f"{read[0].sheet.label}: no {layers[name].noun} is left. Each lacks a place or a value.")
            inputs.tables[name] = table
            inputs.checksums |= {f"{name}: {part.sheet.label}": part.sheet.checksum for part in read}
    return inputs


def read_rows(layer: Layer, given: object, folder: Path, report: Report, *, placed: bool) -> pd.DataFrame:
    """Read one layer by itself. Its warnings go to `report`, its problems are raised, and blank ids stay blank."""
    own = Report(warnings=report.warnings, readings=report.readings)
    parts = _read_parts(layer, given, folder, own, placed=placed, numbered=False) or []
    _check_keys(layer, parts)
    own.stop_on_problems()
    rows = _joined([part.rows[part.kept] for part in parts])
    if rows.empty:
        raise StudyError(f"{parts[0].sheet.label}: no {layer.noun} is left. Each lacks a place or a value.")
    return rows


def open_sheet(layer: Layer, source: Source, folder: Path, report: Report) -> Sheet:
    """The cells of one of the layer's sources."""
    known = [word for name, declared in layer.fields.items() for word in (name, *declared.aliases)]
    known += [word for name, aliases in geometry.ALIASES.items() for word in (name, *aliases)]
    return read_sheet(layer, source, folder, [*known, *source.where, *filter(None, source.columns.values())], report)


def _read_parts(
    layer: Layer, given: object, folder: Path, report: Report, *, placed: bool, numbered: bool = True
) -> list[_Part] | None:
    sources = parse_sources(layer, given, report)
    if sources is None:
        return None
    parts: list[_Part] = []
    for number, source in enumerate(sources):
        with report.gathering():
            sheet = open_sheet(layer, source, folder, report)
            sheet.origin = Place(layer.name, source=number if numbered else None)
            parts.append(
                _read_part(layer, source, sheet, sum(part.count for part in parts) if numbered else None, placed=placed)
            )
    return parts if len(parts) == len(sources) else None


def _read_part(layer: Layer, source: Source, sheet: Sheet, rows_before: int | None, *, placed: bool) -> _Part:
    if sheet.cells.empty:
        raise StudyError(f"{sheet.label}: it has no rows. Add some, or take {layer.name} out of the study.")
    if source.grid_km is not None:
        keep_where(FieldReader(sheet, source, layer, {}))
        sheet.cells = grid_points(sheet, source, source.grid_km)
        source = source.model_copy(update={"where": {}, "crs": None})
    numbers = pd.Series(np.arange(len(sheet.cells)) + (rows_before or 0) + 1, index=sheet.cells.index)
    headers = find_fields(sheet, source, layer)
    if layer.geometry != "none":
        headers |= geometry.find_coordinates(sheet, source)
    if naming := headers.get("name") or headers.get("id"):
        sheet.names = as_text(sheet.cells[naming])
    reader = FieldReader(sheet, source, layer, headers)
    keep_where(reader)
    _check_count(layer, sheet.label, len(sheet.cells))

    doubt_merged(sheet, layer, headers)
    wanted = {*headers, *source.defaults, *source.units, *source.scale}
    rows = pd.DataFrame(
        {
            name: reader.read(declared)
            for name, declared in layer.fields.items()
            if name in wanted or not declared.setting
        },
        index=sheet.cells.index,
    )
    numbered = rows.reindex(columns=["id"])["id"].isna() & (source.columns.get("id") is not False)
    if "id" in rows and rows_before is not None:
        rows["id"] = rows["id"].fillna(numbers.astype("str"))
    further = {
        f"input_{each}" if each.lower() in layer.fields else each: as_typed(sheet.cells[each])
        for each in reader.further
    }
    rows = pd.concat([rows, pd.DataFrame(further, index=rows.index)], axis=1)
    kept = rows[[name for name, declared in layer.fields.items() if declared.need == "essential"]].notna().all(axis=1)
    if layer.geometry != "none":
        rows = gpd.GeoDataFrame(rows, geometry=geometry.read_geometry(reader, needed=placed))
        if placed:
            kept &= ~_reported_placeless(layer, sheet, rows)
    sheet.report.readings.append(reading_of(reader, rows, kept, len(numbers)))
    return _Part(sheet, rows, kept, len(numbers), numbered)


def _check_count(layer: Layer, label: str, count: int) -> None:
    if count > layer.most_rows:
        raise StudyError(
            f"{label}: {counted(count, layer.noun)}, and the limit is {layer.most_rows:,}. Keep fewer with where."
        )


def keep_where(reader: FieldReader) -> None:
    """Cut the sheet to the rows that the source's `where` asks for."""
    sheet, source, headers = reader.sheet, reader.source, reader.headers
    for name, condition in source.where.items():
        header = next(iter(sheet.headers_like(name)), headers.get(name))
        if header is None:
            raise StudyError(f"{sheet.label}: where names {name}, but there is no such column. {sheet.it_has()}")
        try:
            chosen = matches(sheet.cells[header], condition, reader.parsed)
        except StudyError as error:
            raise StudyError(f"{sheet.label}: in where, {error}") from error
        if not chosen.any():
            held = listing(as_text(sheet.cells[header]).dropna().unique(), 15)
            raise StudyError(
                f"{sheet.label}: where keeps no row with {name} = {condition!r}. That column holds: {held}."
            )
        for value in condition if isinstance(condition, list) else []:
            if not matches(sheet.cells[header], value, reader.parsed).any():
                sheet.warn(f"where names {name} = {value!r}, which no row has.")
        sheet.cells = sheet.cells[chosen]


def as_typed(cells: pd.Series) -> pd.Series:
    """A further column: as numbers if they would be written back the same, so that `007` stays text."""
    if pd.api.types.is_float_dtype(cells):
        return cells.astype(float)
    if pd.api.types.is_integer_dtype(cells) or pd.api.types.is_bool_dtype(cells):
        return cells
    text = as_text(cells)
    plainly_numbers = (
        text.notna().any() and text.dropna().str.fullmatch(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]*[1-9])?").all()
    )
    return pd.to_numeric(text) if plainly_numbers else text


def _reported_placeless(layer: Layer, sheet: Sheet, rows: gpd.GeoDataFrame) -> pd.Series:
    placeless: pd.Series = rows.geometry.isna()
    if placeless.any():
        lost = "".join(
            f", and {figure(rows.loc[placeless, volume.name].sum())} {volume.unit} of {volume.title.lower()}"
            for volume in layer.volumes
        )
        sheet.warn(
            f"left out {counted(int(placeless.sum()), layer.noun)} with no coordinates{lost}: {sheet.rows(placeless)}.",
            placeless,
        )
    return placeless


def _check_currencies(parts: list[_Part], currency: str) -> None:
    for part in parts:
        for code in sorted(part.sheet.currencies - {currency}):
            part.sheet.warn(f"it names {code}, but the study's currency is {currency}. Money is never converted.")


def _check_keys(layer: Layer, parts: list[_Part]) -> None:
    if not layer.key:
        return
    first: dict[tuple[object, ...], tuple[Sheet, int]] = {}
    for part in parts:
        sheet, keys, faults = part.sheet, part.rows[layer.key].dropna(), {}
        for row, key in zip(keys.index, keys.itertuples(index=False, name=None), strict=True):
            other, twin = first.setdefault(key, (sheet, row))
            if other is not sheet or twin != row:
                values = " and ".join(
                    f'{name} "{value}"' for name, value in zip(layer.key, as_text(pd.Series(key)), strict=True)
                )
                place = f"{other.label}, " * (other is not sheet) + other.row(twin)
                faults[row] = f"{values} is a duplicate of {place}. Change or remove one of them."
        sheet.refuse(pd.Series(data=True, index=list(faults)), faults.__getitem__)


def _spell_codes_alike(layers: dict[str, Layer], parts: dict[str, list[_Part]]) -> None:
    """A product or a process that is `78.0` in one table and `78` in another is one."""
    columns = [
        (part.rows, name)
        for layer, read in parts.items()
        for part in read
        for name, declared in layers[layer].fields.items()
        if declared.type == "text" and name != "name" and not declared.refers_to and layers[layer].geometry != "line"
    ]
    spelt = pd.concat([pd.Series(dtype="str"), *(rows[name].drop_duplicates() for rows, name in columns)]).dropna()
    whole = spelt[spelt == as_whole(spelt)]
    for rows, name in columns:
        if name != "id":
            rows[name] = matched(rows[name], whole)


def _match_ids(layers: dict[str, Layer], layer: Layer, part: _Part, parts: dict[str, list[_Part]]) -> None:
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
                part.sheet.warn(
                    f"{name} is matched to the number of {other.sheet.rows(met, 10)} of {other.sheet.label}, "
                    "whose id is blank. Fill that id in."
                )


def _with_references(layer: Layer, part: _Part, parts: dict[str, list[_Part]]) -> pd.Series:
    """The rows to keep. One that refers to a site that was left out goes with it; an unknown id is refused."""
    kept = part.kept.copy()
    for name, declared in layer.fields.items():
        if declared.refers_to in parts:
            others, ids = parts[declared.refers_to], part.rows[name]
            known = pd.concat([other.rows["id"] for other in others])

            def message(row: int, name: str = name, known: pd.Series = known) -> str:
                given = part.rows[name][row]
                return f'there is no {name} with the id "{given}". {suggestion(given, known)}'

            part.sheet.refuse(ids.notna() & ~ids.isin(known), message)
            kept &= ids.isna() | ids.isin(pd.concat([other.rows["id"][other.kept] for other in others]))
    return kept


def _joined(frames: list[pd.DataFrame]) -> pd.DataFrame:
    placed = [frame for frame in frames if isinstance(frame, gpd.GeoDataFrame)]
    if any(frame.crs != placed[0].crs for frame in placed):
        frames = [frame.to_crs(geometry.LONLAT) for frame in placed]
    return pd.concat(frames, ignore_index=True)
