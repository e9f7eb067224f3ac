"""What a stored result says of its run. The file may be anyone's, so its form is checked before it is used."""

from typing import Any

from pydantic import BaseModel, ConfigDict


class _Strict(BaseModel):
    model_config = ConfigDict(strict=True)


class _Compared(_Strict):
    years: list[int]
    pairs: int = 1


class _Settings(_Strict):
    """Those that the page, the styles and a comparison rely on."""

    format: int = 1
    model: str
    name: str
    currency: str
    description: str
    credits: str
    scenarios: list[str] = []
    edits: list[str] = []
    compared: _Compared = _Compared(years=[])
    sweep: dict[str, Any] = {}


class Record(_Strict):
    """The table `run`, with its JSON parsed."""

    settings: _Settings
    warnings: list[str]
    notes: list[str]
    checksums: dict[str, str]
    version: str
