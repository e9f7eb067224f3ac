"""What the panel makes of a saved result when the user asks for it."""

from pathlib import Path
from typing import Any

from spatialforest.core import refuse_links
from spatialforest.output import Contents, add_page, findings, whose_costs
from spatialforest.study import read_result


def page(file: str) -> dict[str, Any]:
    """Write the map page beside the result's `file`."""
    return {"path": str(add_page(_contents(file), Path(file).parent))}


def workbook(file: str) -> dict[str, Any]:
    """Write the workbook beside it."""
    refuse_links(path := Path(file).with_name("results.xlsx"))
    read_result(file).to_excel(path)
    return {"path": str(path)}


def layout(file: str, year: int) -> dict[str, Any]:
    """The words and figures of a printed page of one year. The findings are of the last, so only that has them."""
    contents = _contents(file)
    settings = contents.settings
    return {
        "findings": findings(contents) if year == contents.years[-1] else [],
        "headlines": contents.headlines(year, telling=True),
        "whose_costs": whose_costs(contents),
        "credits": f"{settings['credits']} Made with spatialforest {contents.version}.".strip(),
    }


def _contents(file: str) -> Contents:
    return read_result(file)._contents  # noqa: SLF001
