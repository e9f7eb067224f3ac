"""All that the plugin's forms are generated from: each model's layers, fields and settings."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from spatialforest.core import Described, Layer, Report, StudySettings, describe, flattened
from spatialforest.inputs import UNIT_EXAMPLES, preset_titles, read_preset, spellings, with_blanks
from spatialforest.models import MODELS, Model
from spatialforest.output import supply_layers
from spatialforest.plugin_bridge.form_words import LABELS, heading_of, headings, questions
from spatialforest.study import titles
from spatialforest.version import STUDY_FORMAT, VERSION

SHOWPIECE = "georgia"
_NOT_ON_THE_FORM = {"model", "format", "preset"}


def description() -> dict[str, Any]:
    """The first model and the first example are the default ones."""
    examples = {SHOWPIECE: ""} | titles()
    return {
        "version": VERSION,
        "examples": examples,
        "presets": preset_titles(),
        "questions": questions(MODELS),
        "supply_results": {name: layer.title for name, layer in supply_layers().items()},
        "models": [_model(name, model) for name, model in MODELS.items()],
    }


def _model(name: str, model: Model[Any]) -> dict[str, Any]:
    schemas = [model.schema_for(number) for number in range(1, STUDY_FORMAT + 1)]
    defaults = flattened(model.settings().model_dump(mode="json"))
    settings = [each for each in describe(model.settings) if each.key not in _NOT_ON_THE_FORM]
    if schemas[0].inputs == schemas[-1].inputs:  # later formats add nothing to this model
        settings = [each for each in settings if StudySettings.first_format(each.key) == 1]
        defaults = {key: value for key, value in defaults.items() if StudySettings.first_format(key) == 1}
    layers, presets = schemas[-1].inputs, preset_titles() if "preset" in model.settings.model_fields else {}
    return {
        "name": name,
        "title": model.title,
        "question": model.question,
        "formats": [list(map(_role, schema.inputs.values())) for schema in schemas],
        "results": {layer.name: layer.title for schema in schemas[::-1] for layer in schema.results.values()},
        "settings": [_setting(name, each) for each in settings],
        "headings": list(dict.fromkeys(headings(name).values())),
        "defaults": {key: value for key, value in defaults.items() if key not in {"format", "preset"}},
        "presets": {each: flattened(read_preset(each, layers, Path(), Report()).settings) for each in presets},
        "preset_roles": list(map(_role, with_blanks(layers).values())) if presets else [],
        "foremost": dict(model.foremost),
    }


def _role(layer: Layer) -> dict[str, Any]:
    others = spellings(layer)
    fields = [
        field.model_dump(include={"name", "meaning", "unit", "need", "default", "setting"})
        | {
            "title": field.title,
            "numeric": field.numeric,
            "spellings": [name, *others[name]],
            "units": UNIT_EXAMPLES[field.unit].split(", ") if field.unit in UNIT_EXAMPLES else [],
        }
        for name, field in layer.fields.items()
    ]
    own = layer.model_dump(include={"name", "title", "meaning", "noun", "geometry", "required"})
    return own | {"fields": fields, "protectable": any(field.by_area for field in layer.fields.values())}


def _setting(model: str, setting: Described) -> dict[str, Any]:
    kinds = list(_leaves(setting.info.annotation))
    by_name = get_origin(setting.info.annotation) is dict
    return {
        "key": setting.key + ".NAME" * by_name,
        "heading": heading_of(model, setting.key),
        "label": LABELS.get(setting.key, ""),
        "format": StudySettings.first_format(setting.key),
        "needed": setting.info.is_required(),
        "default": None if by_name or setting.info.is_required() else setting.info.default,
        "meaning": setting.info.description or "",
        "unit": setting.note("unit"),
        "origin": setting.note("origin"),
        "choices": [True, False] if bool in kinds else [kind for kind in kinds if isinstance(kind, str)],
        "takes": "number" if int in kinds or float in kinds else "text" if str in kinds else "choice",
    }


def _leaves(annotation: object) -> Iterator[object]:
    """The types and literal values in an annotation."""
    if get_origin(annotation) is Literal:
        yield from get_args(annotation)
    elif parts := get_args(annotation):
        for part in parts:
            yield from _leaves(part)
    else:
        yield annotation
