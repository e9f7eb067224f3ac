"""Guessing what the layers of a QGIS project are."""

from collections.abc import Callable
from typing import Any

VERBS: dict[str, Callable[..., dict[str, Any]]] = {}
