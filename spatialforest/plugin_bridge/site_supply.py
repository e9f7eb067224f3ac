"""The wood supply of a site, for the panel and for Processing."""

from collections.abc import Callable
from typing import Any

VERBS: dict[str, Callable[..., dict[str, Any]]] = {}
