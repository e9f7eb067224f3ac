"""What can go wrong, and the report that gathers it so that a user hears of everything at once."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field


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


@dataclass
class Report:
    """Problems, which stop a run, and warnings, which go with its result."""

    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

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
                self.problem(f"{place}: {problem}" if place else problem)

    def stop_on_problems(self) -> None:
        """Raise every problem so far as one `StudyError`."""
        if self.problems:
            raise StudyError(self.problems)
