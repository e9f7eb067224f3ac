"""The economics of the forest sector on a map: routes, mill costs and markets.

The names in `__all__` are the public interface. Every submodule is private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from spatialforest.errors import InfeasibleError, StudyError
from spatialforest.version import VERSION

if TYPE_CHECKING:
    from spatialforest.calibrating import calibrate
    from spatialforest.examples import example
    from spatialforest.forecasting import demand
    from spatialforest.result import Result, compare, read_result
    from spatialforest.study import Study
    from spatialforest.study_file import load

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

# Imported on first use, so that `spatialforest --help` loads no GIS library.
_HOMES = {
    "Result": "result",
    "Study": "study",
    "calibrate": "calibrating",
    "compare": "result",
    "demand": "forecasting",
    "example": "examples",
    "load": "study_file",
    "read_result": "result",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
