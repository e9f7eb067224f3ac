"""The engine's description of its models, which every form is generated from. The build puts it beside this file."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

NAME = "spatialforest"
HERE = Path(__file__).parent
ICON = HERE / "icon.svg"
ANY_NAME = "NAME"  # in a setting's key, stands for a name of the user's choosing
TRUCK, TRUCKS, SPEEDS = "transport.truck", "transport.trucks", "transport.speeds"
PRESET = "preset"
SUPPLY, WHAT_IF = "supply", "what_if"  # the questions that the panel treats in ways of their own


@dataclass(frozen=True)
class Field:
    """One field of an input layer."""

    name: str
    title: str
    meaning: str
    unit: str
    need: str
    default: object
    setting: str  # that it overrides for its row
    numeric: bool
    spellings: list[str]
    units: list[str]  # that it can be converted from

    @property
    def needed(self) -> bool:
        """Whether a row is of no use without it."""
        return self.need in {"required", "essential"}


@dataclass(frozen=True)
class Role:
    """One input layer of a model."""

    name: str
    title: str
    meaning: str
    noun: str
    geometry: str
    required: bool
    protectable: bool
    fields: list[Field]

    @property
    def has_ids(self) -> bool:
        """Whether a what-if can name its features."""
        return self.geometry != "none" and any(each.name == "id" for each in self.fields)


@dataclass(frozen=True)
class Setting:
    """One setting, by its dotted key."""

    key: str
    meaning: str
    unit: str
    origin: str
    choices: list[Any]
    takes: str  # `number`, `text`, or nothing but a `choice`
    format: int = 1  # the earliest of a study that has it
    needed: bool = False
    default: object = None  # under a name that the user adds
    heading: str = ""  # of its group, where `NAME` is that of its table
    label: str = ""  # if its name will not do

    @property
    def table(self) -> str:
        """The key of the table that it is in."""
        return SPEEDS if self.key.startswith(f"{SPEEDS}.") else self.key.rpartition(".")[0]

    @property
    def name(self) -> str:
        """Its key within that table."""
        return self.key.removeprefix(f"{self.table}.")

    @property
    def group(self) -> str:
        """The title of its group."""
        own = self.table.removeprefix(f"{TRUCKS}.") if names_in(TRUCKS, [self.key]) else self.table.rpartition(".")[2]
        return self.heading.replace(ANY_NAME, own) or "Unknown to this model"


@dataclass(frozen=True)
class Topic:
    """A question that the panel answers."""

    name: str
    model: str
    title: str
    about: str
    roles: list[str]  # the inputs to show
    needed: list[str] = field(default_factory=list)  # those that it cannot do without, if not the model's own
    settings: list[str] = field(default_factory=list)  # the tables and keys that bear on it, if not all do

    def turns_on(self, key: str) -> bool:
        """Whether a setting bears on the answer."""
        return not self.settings or key.partition(".")[0] in self.settings


@dataclass(frozen=True)
class Model:
    """One model."""

    name: str
    title: str
    question: str
    formats: list[dict[str, Role]]  # its inputs in each format of a study, from the first
    results: dict[str, str]  # titles, by name
    settings: list[Setting]
    headings: list[str]  # of their groups, in order
    defaults: dict[str, Any]
    foremost: dict[str, str]  # labels, by key
    presets: dict[str, dict[str, Any]]  # the settings of each, by its name
    preset_roles: dict[str, Role]  # its inputs under a preset, which needs less of them
    format: int = 1
    preset: str = ""

    @property
    def roles(self) -> dict[str, Role]:
        """Its inputs."""
        return self.preset_roles if self.preset else self.formats[self.format - 1]

    def under(self, preset: str) -> Model:
        """With a preset's settings for its defaults. Those of a user's own preset are known only to the engine."""
        if not (preset and self.presets):
            return self
        return replace(self, preset=preset, defaults=self.defaults | self.presets.get(preset, {}))

    def in_format(self, number: int) -> Model:
        """As a study of that format has it."""
        return replace(self, format=number)

    @property
    def offered(self) -> list[Setting]:
        """The settings that a study of its format may have."""
        return [setting for setting in self.settings if setting.format <= self.format]

    @property
    def has_trucks(self) -> bool:
        """Whether its hauls may be reckoned in hours and loads."""
        return any(setting.key == TRUCK for setting in self.offered)

    def truck_settings(self, name: str) -> list[Setting]:
        """The figures of one truck."""
        own = [setting for setting in self.offered if setting.table == f"{TRUCKS}.{ANY_NAME}"]
        return [replace(setting, key=f"{TRUCKS}.{name}.{setting.name}") for setting in own]

    def settings_for(self, keys: list[str]) -> list[Setting]:
        """Its settings, with the names in the defaults and in `keys` for `NAME`; then any of `keys` that is unknown."""
        found: dict[str, Setting] = {}
        for setting in self.offered:
            table, named, rest = setting.key.partition(f".{ANY_NAME}")
            names = names_in(table, [*self.defaults, *keys])
            for key in [f"{table}.{name}{rest}" for name in names] if named else [setting.key]:
                found[key] = replace(setting, key=key)
        unknown = [
            Setting(key, "The model has no such setting.", "", "", [], "number") for key in keys if key != PRESET
        ]
        return [*found.values(), *(setting for setting in unknown if setting.key not in found)]


@dataclass(frozen=True)
class Description:
    """The first model is the default one."""

    version: str
    examples: dict[str, str]  # titles, by name
    presets: dict[str, str]  # likewise
    models: dict[str, Model]
    questions: dict[str, Topic]
    supply_results: dict[str, str]  # titles, by name

    @classmethod
    def parse(cls, text: str) -> Description:
        """From the engine's JSON."""
        given, models = json.loads(text), {}
        for model in given["models"]:
            roles = {"formats": list(map(_roles, model["formats"])), "preset_roles": _roles(model["preset_roles"])}
            settings = [Setting(**setting) for setting in model["settings"]]
            models[model["name"]] = Model(**model | roles | {"settings": settings})
        questions = {each["name"]: Topic(**each) for each in given["questions"]}
        return cls(**given | {"models": models, "questions": questions})

    @property
    def default(self) -> Model:
        """The model of a study that names none."""
        return next(iter(self.models.values()))


def names_in(table: str, keys: Iterable[str]) -> list[str]:
    """The names that `keys` have under a table, such as those of the trucks. A name may hold dots."""
    own = [key.removeprefix(f"{table}.") for key in keys if key.startswith(f"{table}.")]
    return list(dict.fromkeys(own if table == SPEEDS else filter(None, (key.rpartition(".")[0] for key in own))))


def _roles(given: list[dict[str, Any]]) -> dict[str, Role]:
    return {role["name"]: replace(Role(**role), fields=[Field(**each) for each in role["fields"]]) for role in given}


@cache
def description() -> Description:
    """That of the engine which this plugin carries."""
    return Description.parse((HERE / "description.json").read_text(encoding="utf-8"))
