"""The tables with which a study starts."""

import pandas as pd

from spatialforest.inputs.layers import Tables
from spatialforest.models.equilibrium.settings import EquilibriumSettings
from spatialforest.models.equilibrium.years import with_memory
from spatialforest.models.tables import of_the_start, stand_in
from spatialforest.schema import load_schema

INPUTS = load_schema(("equilibrium",), EquilibriumSettings).inputs


def starting_tables(given: Tables, year: int) -> dict[str, pd.DataFrame]:
    """With an empty table for each that the study lacks, and the processes and recipes of its own time."""
    tables = {name: stand_in(layer) for name, layer in INPUTS.items() if name not in given} | dict(given)
    return with_memory(tables | {name: of_the_start(tables[name], year) for name in ("processes", "recipes")})
