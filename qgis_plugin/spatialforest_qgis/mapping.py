"""Which column each field will be read from. The engine decides that by the same rules, and this foretells it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from spatialforest_qgis.description import Role


@lru_cache(maxsize=4096)
def _plain(header: str) -> str:
    """A header without its case, spaces, punctuation and bracketed unit."""
    bracketed = re.fullmatch(r"(.+)[(\[][^()\[\]]*[)\]]", header.strip(), re.DOTALL)
    return re.sub(r"[\W_]+", "", (bracketed[1] if bracketed else header).casefold())


def _like(names: list[str], headers: list[str]) -> list[str]:
    for name in names:
        if found := [name] if name in headers else [header for header in headers if _plain(header) == _plain(name)]:
            return found
    return []


def mapped(role: Role, headers: list[str], columns: Mapping[str, Any]) -> dict[str, str]:
    """The header of each field that has one. `columns` holds the user's choices, with False for none."""
    taken, found = {_plain(column) for column in columns.values() if column}, {}
    for field in role.fields:
        if field.name in columns:
            matches = _like([columns[field.name]], headers) if columns[field.name] else []
        else:
            matches = [header for header in _like(field.spellings, headers) if _plain(header) not in taken]
        if matches:
            found[field.name] = matches[0]
    return found


def by_alias(role: Role, headers: list[str], columns: Mapping[str, Any], aliases: Mapping[str, str]) -> dict[str, str]:
    """The headers of further fields, by the `aliases` that those have in QGIS. One with a unit is passed over."""
    found = mapped(role, headers, columns)
    free = {
        alias: name for name, alias in aliases.items() if name not in found.values() and alias and alias[-1] not in ")]"
    }
    matches = mapped(role, list(free), {})
    return {name: free[alias] for name, alias in matches.items() if name not in found and name not in columns}
