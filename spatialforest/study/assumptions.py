"""A workbook's sheets for the reader: what was found, and all that it rests on, with who gave each figure."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from spatialforest.core import Described, Report, StudySettings, describe, flattened
from spatialforest.inputs import preset_titles, read_preset
from spatialforest.models import MODELS
from spatialforest.output import Contents, findings, whose_costs

USER, PRESET, DEFAULT = "user", "preset", "default"
_NO_SETTINGS = {"scenarios", "edits", "compared", "sweep", "supply"}
_ASKED = {"product", "volume", "competitors"}  # of a site's supply. The rest of its record is worked out
_COLUMNS = ["kind", "name", "value", "unit", "meaning", "given_by", "source"]
Row = tuple[str, str, object, str, str, str, str]


def findings_of(contents: Contents) -> pd.DataFrame:
    """The sentences and headline figures of the page, between its title and its credits."""
    settings, year = contents.settings, f", year {contents.years[-1]}" * (contents.years != [1])
    rows = [
        ("Study", contents.title + year),
        *(("Finding", said) for said in findings(contents)),
        *((title, f"{figure} {unit}".strip()) for title, figure, unit in contents.headlines(telling=True)),
        ("Description", settings["description"]),
        ("Costs", whose_costs(contents)),
        ("Credits", f"{settings['credits']} Made with spatialforest {contents.version}.".strip()),
    ]
    return pd.DataFrame([row for row in rows if row[1]], columns=["about", "text"])


def assumptions_of(contents: Contents) -> pd.DataFrame:
    """Of a comparison, those of its second side. Its edits say how the first side differs."""
    record, figures = contents.settings, _figures(contents)
    settings = flattened({key: value for key, value in record.items() if key not in _NO_SETTINGS})
    settings |= {f"supply.{key}": value for key, value in record.get("supply", {}).items() if key in _ASKED}
    rows: list[Row] = [("scenario", name, None, "", "", USER, "") for name in record.get("scenarios", [])]
    rows += [("edit", "", None, "", said, USER, "") for said in record.get("edits", [])]
    rows += _settings(record, settings, figures)
    rows += [
        ("figure", row["figure"], _number(row["value"]), row["unit"], "", row["whose"], row["source"])
        for row in figures
        if row["figure"] not in settings
    ]
    return pd.DataFrame(rows, columns=_COLUMNS, dtype=object)


def _figures(contents: Contents) -> list[dict[str, Any]]:
    """The table that a study with a preset has."""
    table = contents.tables.get("figures", pd.DataFrame())
    if "side" in table:
        table = table[table["side"] != "only a"].rename(columns=lambda name: name.removesuffix("_b"))
    return [{str(key): cell for key, cell in row.items()} for row in table.fillna("").to_dict("records")]


def _settings(record: Mapping[str, Any], values: Mapping[str, Any], figures: list[dict[str, Any]]) -> Iterator[Row]:
    """A result stores values, and not who gave them. So one that equals its default counts as the default."""
    kind = MODELS[record["model"]].settings if record["model"] in MODELS else StudySettings
    described, listed = {each.key: each for each in describe(kind)}, {row["figure"]: row for row in figures}
    defaults = flattened(kind.model_construct().model_dump(mode="json"))
    for key, value in values.items():
        own = described.get(key) or _of_a_named_table(key, described)
        unit = own.note("unit").replace("money", record["currency"]) if own else ""
        if key in listed:
            given_by, source = listed[key]["whose"], listed[key]["source"]
        elif own and value == defaults.get(key, own.info.default):
            given_by, source = DEFAULT, own.note("origin")
        elif record.get("preset") and _is_presets(record, key):
            given_by, source = PRESET, ""
        else:
            given_by, source = USER, ""
        meaning = (own.info.description or "").replace("`", "") if own else ""
        yield "setting", key, _cell(value), unit, meaning, given_by, source


def _is_presets(record: Mapping[str, Any], key: str) -> bool:
    """Of a setting that `figures` does not list. It lists all that the user gave, but for the study's name and such."""
    if key == "currency" and record["preset"] in preset_titles():
        layers = MODELS[record["model"]].schema_for(record["format"]).inputs
        return bool(read_preset(record["preset"], layers, Path(), Report()).settings.get(key) == record[key])
    return key == "format" or key.partition(".")[0] not in {"preset", "supply", *StudySettings.model_fields}


def _of_a_named_table(key: str, described: Mapping[str, Described]) -> Described | None:
    """Such as a truck's payload, or the speed on a class of road."""
    patterns = {name: re.escape(name).replace("NAME", ".+") + r"(\..+)?" for name in described}
    return next((described[name] for name, pattern in patterns.items() if re.fullmatch(pattern, key)), None)


def _cell(value: object) -> object:
    if isinstance(value, Mapping):
        return "; ".join(f"{level} in {year}" for year, level in value.items())
    return ", ".join(map(str, value)) if isinstance(value, list | tuple) else value


def _number(text: str) -> float | str:
    return float(text.replace(",", "")) if re.fullmatch(r"-?(\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d+)?", text) else text
