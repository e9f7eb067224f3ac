"""The economics of the forest sector on a map: routes, mill costs and markets.

The names in `__all__` are the public interface. Every submodule is private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from spatialforest.core import InfeasibleError, StudyError
from spatialforest.version import VERSION

if TYPE_CHECKING:
    from spatialforest.study import Result, Study, calibrate, compare, demand, example, load, read_result

__version__ = VERSION
__all__ = [
    "InfeasibleError",
    "Result",
    "Study",
    "StudyError",
    "calibrate",
    "compare",
    "demand",
    "example",
    "load",
    "read_result",
]


def __getattr__(name: str) -> object:
    """Import on first use, so that `spatialforest --help` loads no GIS library."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.study"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
