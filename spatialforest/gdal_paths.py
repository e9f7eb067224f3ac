"""Paths that pyogrio takes as they are meant."""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def for_gdal(path: Path) -> Iterator[Path]:
    """`path`, or a link to it. Outside Windows, pyogrio takes a `!` for the end of an archive's name."""
    if "!" not in str(path) or sys.platform == "win32":
        yield path
        return
    with tempfile.TemporaryDirectory() as scratch:
        if "!" in path.name:
            for part in path.parent.iterdir():
                if part.stem == path.stem:
                    Path(scratch, f"file{part.suffix}").symlink_to(part.absolute())
            yield Path(scratch, f"file{path.suffix}")
        else:
            Path(scratch, "folder").symlink_to(path.parent.absolute())
            yield Path(scratch, "folder", path.name)
