"""The tables with which a study starts."""

import pandas as pd

from spatialforest.inputs.layers import Tables
from spatialforest.models.equilibrium.settings import EquilibriumSettings
from spatialforest.models.equilibrium.years import with_memory
from spatialforest.models.recipes import of_the_start
from spatialforest.schema import Layer, load_schema

INPUTS = load_schema(("equilibrium",), EquilibriumSettings).inputs


def _empty(layer: Layer) -> pd.DataFrame:
    return pd.DataFrame(
        {name: pd.Series(dtype=float if field.numeric else "str") for name, field in layer.fields.items()}
    )


def starting_tables(given: Tables, year: int) -> dict[str, pd.DataFrame]:
    """With an empty table for each that the study lacks, and the processes and recipes of its own time."""
    tables = {name: _empty(layer) for name, layer in INPUTS.items() if name not in given} | dict(given)
    return with_memory(tables | {name: of_the_start(tables[name], year) for name in ("processes", "recipes")})
