"""All that the panel holds, in a form that is saved with the project."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Callable

from spatialforest_qgis.work import PluginError

FORMAT = 5  # of what is saved with the project
STUDY_FORMAT = 2  # of a new study
_PATHS = {"folder", "file", "page", "path", "picture"}  # keys whose values move with the project


@dataclass
class Pick:
    """A layer of the project, as one source of an input."""

    layer_id: str
    name: str  # for when the layer has gone
    options: dict[str, Any] = field(default_factory=dict)  # as a source has them in study.toml
    original: dict[str, Any] = field(default_factory=dict)  # the source that the layer is a copy of, if it is one
    stamp: str = ""  # the copy's last change, when it was made
    checksum: str = ""  # the original's then


@dataclass
class Closing:
    """Features of an input layer, known by a digest of what they hold. Their feature ids change when it is edited."""

    layer_id: str
    columns: list[str]
    digests: list[str]


@dataclass
class WhatIf:
    """One change that was made on the canvas."""

    words: str
    edit: dict[str, Any]  # as in study.toml, less what `closing` and `areas` stand for; or else `settings`
    shapes: list[str]  # to draw, as WKT in degrees
    areas: dict[str, list[str]] = field(default_factory=dict)  # for `within`, `protect` or `disturb`, as WKT in `crs`
    crs: str = "EPSG:4326"
    closing: Closing | None = None  # the features that it closes or changes

    @property
    def closes(self) -> bool:
        """Whether its features are then out of use."""
        return bool(self.edit.get("remove")) or self.edit.get("set") == {"capacity": 0}


@dataclass
class Draft:
    """A study of one model."""

    picks: dict[str, list[Pick]] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)  # those that the user gave, by dotted key
    kept: dict[str, Any] = field(default_factory=dict)  # a study file's scenarios and edits
    folder: str = ""  # that the paths in those start from
    scenario: str = ""
    what_ifs: list[WhatIf] = field(default_factory=list)
    format: int = STUDY_FORMAT
    matched: bool = False  # to what was observed, before its scenario and its what-ifs
    supply: dict[str, Any] = field(default_factory=dict)  # what was last asked of a site


@dataclass
class Run:
    """A result, as the engine describes it."""

    title: str
    file: str
    page: str
    layers: list[dict[str, Any]]  # from the top down
    years: list[int]
    shift: int  # from those to the temporal controller's
    headlines: list[list[list[str]]]  # for each year: titles, figures and units
    notes: list[str]
    key: str = ""  # marks its group of layers
    number: int = 0  # among the project's runs
    picture: str = ""  # the file of a supply curve

    @property
    def name(self) -> str:
        """That of its group."""
        return f"{self.number}. {self.title}"


@dataclass
class State:
    """Each model keeps its own study, so that a look at another loses nothing."""

    model: str
    drafts: dict[str, Draft] = field(default_factory=dict)
    runs: list[Run] = field(default_factory=list)
    question: str = ""  # until one is chosen, the panel shows them all

    @property
    def draft(self) -> Draft:
        """The chosen model's."""
        return self.drafts.setdefault(self.model, Draft())

    def dumps(self, move: Callable[[str], str]) -> str:
        """As JSON, with `move` applied to each path."""
        stored = asdict(self)
        _move_paths(stored, move)
        return json.dumps({"format": FORMAT, **stored})

    @classmethod
    def loads(cls, text: str, move: Callable[[str], str]) -> State:
        """From that JSON."""
        stored = json.loads(text)
        if stored["format"] > FORMAT:
            raise PluginError("This project's study is from a later version of the plugin. Upgrade the plugin.")
        _move_paths(stored, move)
        drafts = {model: _draft(draft) for model, draft in stored["drafts"].items()}
        question = stored.get("question", stored["model"])  # before format 5, a model was its own question
        return cls(stored["model"], drafts, [Run(**run) for run in stored["runs"]], question)


def _draft(stored: dict[str, Any]) -> Draft:
    picks = {role: [Pick(**pick) for pick in picks] for role, picks in stored["picks"].items()}
    what_ifs = [
        WhatIf(**each | {"closing": each["closing"] and Closing(**each["closing"])}) for each in stored["what_ifs"]
    ]
    return replace(Draft(**stored), picks=picks, what_ifs=what_ifs, format=stored.get("format", 1))


def _move_paths(stored: dict[str, Any], move: Callable[[str], str]) -> None:
    drafts = stored["drafts"].values()
    picks = [pick for draft in drafts for picks in draft["picks"].values() for pick in picks]
    originals, options = ([pick[part] for pick in picks] for part in ("original", "options"))
    rasters = [each for own in options for each in (own.get("mask", {}), *own.get("rasters", {}).values())]
    for table in (*drafts, *originals, *rasters, *stored["runs"]):
        table.update({key: move(table[key]) for key in _PATHS if table.get(key)})
