"""The example studies that ship with the package."""

import shutil
import tomllib
from pathlib import Path
from typing import TYPE_CHECKING

from spatialforest import bundled
from spatialforest.errors import StudyError
from spatialforest.wording import listing, suggestion

if TYPE_CHECKING:
    from spatialforest.study import Study


def example(name: str) -> "Study":
    """One of the example studies: `valley`, `siberia` or `world-1980`."""
    from spatialforest.study_file import load

    return load(_folder(name))


def titles() -> dict[str, str]:
    """Each example's title, by its name."""
    studies = sorted(bundled.folder("sample_data").glob("*/study.toml"))
    return {path.parent.name: tomllib.loads(path.read_text(encoding="utf-8"))["name"] for path in studies}


def copy_example(name: str, target: Path) -> None:
    """Copy an example's files into `target`. No file there is overwritten with another."""
    sources = [path for path in _folder(name).iterdir() if path.is_file()]
    try:
        clashes = [
            path.name
            for path in sources
            if (twin := target / path.name).exists() and twin.read_bytes() != path.read_bytes()
        ]
        if clashes:
            raise StudyError(f"{target} already holds another {listing(clashes)}. Choose a new folder.")
        target.mkdir(parents=True, exist_ok=True)
        for path in sources:
            shutil.copyfile(path, target / path.name)
    except OSError as error:
        raise StudyError(f"Cannot write to {target}: {error.strerror}. Choose another folder.") from error


def _folder(name: str) -> Path:
    if name not in titles():
        raise StudyError(f'There is no example "{name}". {suggestion(name, titles())}')
    return bundled.folder("sample_data") / name
