"""What can go wrong, and the report that gathers it so that a user hears of everything at once."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    import geopandas as gpd


@dataclass
class Place:
    """The features that a message is about."""

    layer: str
    shapes: "gpd.GeoSeries | None" = None  # None until they are read, and if they cannot be
    source: int | None = None  # which of the layer's sources has `rows`, from 0
    rows: Sequence[int] = ()  # by their numbers in that source


class Located(str):
    """A message that a map can point at."""

    __slots__ = ("place",)
    place: Place

    @classmethod
    def at(cls, place: Place, message: str) -> Self:
        """`message`, about `place`."""
        located = cls(message)
        located.place = place
        return located


def prefixed(opening: str, message: str) -> str:
    """`opening: message`, about the same place."""
    text = f"{opening}: {message}" if opening else message
    return Located.at(message.place, text) if isinstance(message, Located) else text


class StudyError(ValueError):
    """Bad input. `problems` holds one message for each thing that is wrong."""

    def __init__(self, problems: str | Iterable[str]) -> None:
        self.problems = [problems] if isinstance(problems, str) else list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return self.problems[0]
        return "\n".join([f"{len(self.problems)} problems:", *(f"  - {problem}" for problem in self.problems)])


class InfeasibleError(RuntimeError):
    """The input is well formed, but no solution was found that meets all its limits."""


@dataclass(frozen=True)
class Reading:
    """What was read from one source, and how."""

    layer: str
    label: str
    path: Path | None
    facts: dict[str, str]


@dataclass
class Report:
    """Problems, which stop a run, and warnings, which go with its result."""

    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)

    @property
    def paths(self) -> tuple[Path, ...]:
        """The files that were read."""
        return tuple(reading.path for reading in self.readings if reading.path)

    def problem(self, message: str) -> None:
        """Note something that must be mended."""
        if message not in self.problems:
            self.problems.append(message)

    def warn(self, message: str) -> None:
        """Note something that was guessed, repaired or left out."""
        if message not in self.warnings:
            self.warnings.append(message)

    @contextmanager
    def gathering(self, place: str = "") -> Iterator[None]:
        """Note the problems of a `StudyError` in the block, each after `place`, and go on."""
        try:
            yield
        except StudyError as error:
            for problem in error.problems:
                self.problem(prefixed(place, problem))

    def stop_on_problems(self) -> None:
        """Raise every problem so far as one `StudyError`."""
        if self.problems:
            raise StudyError(self.problems)
