"""Paths that pyogrio takes as they are meant."""

import errno
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

# pyogrio parses a path as a URL: `!` ends an archive's name, `;` ends the file's, and tabs and line ends are dropped.
_MISREAD = re.compile(r"[!;\t\r\n]|\?$|^//")


@contextmanager
def for_gdal(path: Path) -> Iterator[Path]:
    """The full `path`, or a link to it if pyogrio would open another file under that name."""
    path = path.absolute()
    if sys.platform == "win32":
        if re.search(r"(?i)\.zip!", str(path)) or (
            not re.match(r"\w:", str(path)) and ("!" in str(path) or ";" in path.name)
        ):
            raise OSError(errno.EINVAL, "GDAL misreads the ! or ; in its path, so rename it")
        yield path
    elif not _MISREAD.search(str(path)):
        yield path
    else:
        with tempfile.TemporaryDirectory() as scratch:
            yield _linked(path, Path(scratch))


def _linked(path: Path, scratch: Path) -> Path:
    if not _MISREAD.search(path.name):
        (scratch / "folder").symlink_to(path.parent)
        return scratch / "folder" / path.name
    for part in path.parent.iterdir():
        if part.stem == path.stem:
            (scratch / f"file{_MISREAD.sub('_', part.suffix)}").symlink_to(part)
    return scratch / f"file{_MISREAD.sub('_', path.suffix)}"
