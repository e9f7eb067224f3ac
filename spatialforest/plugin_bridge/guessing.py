"""Guessing what the layers of a QGIS project are."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from spatialforest.core import Layer, Report, StudyError, tracked
from spatialforest.inputs import Source, guess_mode, is_raster, open_sheet, preset_file, preset_titles, raster_facts
from spatialforest.output import GEOPACKAGE, is_ours
from spatialforest.study import Found, FoundRaster, any_layer, mode_question, model_of, propose
from spatialforest.version import STUDY_FORMAT


def guess_layers(layers: list[dict[str, Any]]) -> dict[str, Any]:
    """What each of `layers` is, in a study of its `own` figures and in one with a `preset`.

    Each has its `name` in the project, the `source` to read, and the `file` and `layer` that QGIS has it from.
    """
    inputs, found = model_of({}).schema_for(STUDY_FORMAT).inputs, []
    answers: list[dict[str, Any]] = []
    for layer in tracked("Reading layers", layers):
        try:
            source = _found(layer, inputs)
        except StudyError as error:
            answers.append({"left_out": error.problems[0]})
            continue
        answers.append({"classes": source.classes} if isinstance(source, FoundRaster) else {})
        found.append((source, answers[-1]))
    presets = {name: pd.read_csv(preset_file(name), index_col="table")["row"] for name in preset_titles()}
    products = {product for rows in presets.values() for product in rows["products"]}
    for kind, known in (("own", set()), ("preset", products)):
        for (_, answer), proposal in zip(found, propose([source for source, _ in found], inputs, known), strict=True):
            answer[kind] = asdict(proposal)
    # Only plain logs can be cut by the cost engine, with no forests.
    need_forests = [name for name, rows in presets.items() if "logs" not in set(rows["timber"])]
    return {"layers": answers, "need_forests": need_forests}


def _found(layer: Mapping[str, Any], inputs: Mapping[str, Layer]) -> Found | FoundRaster:
    name, file, path = layer["name"], Path(layer["file"]), Path(layer["source"]["path"])
    if is_raster(path):
        return FoundRaster(file, name, raster_facts(path))
    if file.name == GEOPACKAGE and is_ours(file):
        raise StudyError("it is a result.")
    sheet = open_sheet(any_layer(inputs), Source(**layer["source"]), path.parent, Report())
    if sheet.cells.empty:
        raise StudyError("it has no features.")
    sheet.label = name
    return Found(file, layer["layer"], sheet, name)


def mode_of(names: list[str], headers: list[str]) -> dict[str, Any]:
    """A network's mode, which is blank if there is a `question` to ask."""
    guess = guess_mode(names, headers)
    return {"mode": "", "question": mode_question(guess)} if guess.in_doubt else {"mode": guess.mode, "question": ""}
