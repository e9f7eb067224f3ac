"""Writing files that are the user's to edit from then on, so that none is ever replaced by another."""

from collections.abc import Mapping
from pathlib import Path

from spatialforest.core import StudyError, listing, refuse_links


def write_new(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write `files`, by name, or none of them if `folder` holds another file under one of those names."""
    refuse_links(*(folder / name for name in files))
    try:
        clashes = [
            name for name, data in files.items() if (twin := folder / name).exists() and twin.read_bytes() != data
        ]
        if clashes:
            raise StudyError(f"{folder} already holds another {listing(clashes)}. Choose a new folder.")
        folder.mkdir(parents=True, exist_ok=True)
        for name, data in files.items():
            (folder / name).write_bytes(data)
    except OSError as error:
        raise StudyError(f"Cannot write to {folder}: {error.strerror}. Choose another folder.") from error
