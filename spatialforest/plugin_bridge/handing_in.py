"""What the panel makes of a saved result when the user asks for it."""

from pathlib import Path
from typing import Any

from spatialforest.output import Contents, add_page
from spatialforest.study import read_result


def page(file: str) -> dict[str, Any]:
    """Write the map page beside the result's `file`."""
    return {"path": str(add_page(_contents(file), Path(file).parent))}


def _contents(file: str) -> Contents:
    return read_result(file)._contents  # noqa: SLF001
