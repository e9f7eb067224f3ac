"""What all long work shares, whether the panel or Processing starts it."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Callable


class PluginError(Exception):
    """Something that the user can mend, in words that say how."""


class CancelledError(Exception):
    """The user stopped the work."""


@dataclass(frozen=True)
class Watcher:
    """Hears how far the work has come, and may stop it."""

    report: Callable[[str, int, int], object]  # the stage, steps done, and steps in all or 0
    cancelled: Callable[[], bool]

    def stop_if_cancelled(self) -> None:
        """Raise `CancelledError` if the user has asked for that."""
        if self.cancelled():
            raise CancelledError


def new_path(folder: Path, name: str, suffix: str = "") -> Path:
    """A path in `folder` that nothing has yet, as like `name` as every file system allows."""
    stem = "".join(letter if letter.isalnum() or letter in " -_" else "_" for letter in name)[:60].strip() or "layer"
    names = (f"{stem}{f' {number}' if number > 1 else ''}{suffix}" for number in count(1))
    return next(folder / name for name in names if not (folder / name).exists())
