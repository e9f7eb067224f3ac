"""What every model is: a function from checked tables and settings to result tables."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import pandas as pd

from spatialforest.errors import Report
from spatialforest.inputs.layers import Tables
from spatialforest.schema import Schema, load_schema
from spatialforest.settings import StudySettings

if TYPE_CHECKING:
    import networkx as nx

Kind = TypeVar("Kind", bound=StudySettings)


@dataclass(frozen=True)
class Model(Generic[Kind]):
    """A model reads no file, draws nothing and prints nothing. It puts its warnings in the report."""

    settings: type[Kind]
    folders: tuple[str, ...]  # of `layers/`
    one_of: tuple[str, ...]  # input layers of which a study needs at least one
    check: Callable[[Tables, Kind, Report], None]  # the quick checks across layers; faulty layers are absent
    survey: Callable[[Tables, Kind, Report], None]  # the slow ones, short of solving
    run: Callable[[Tables, Kind, Report], dict[str, pd.DataFrame]]
    graph: Callable[[Tables, Kind], "nx.MultiDiGraph[Any]"]
    routes: Callable[[Tables, Kind], pd.DataFrame]

    @property
    def schema(self) -> Schema:
        """Its input and result layers."""
        return load_schema(self.folders, self.settings)
