"""A change to one checked table, with its rows already picked and its values already checked. It cannot fail."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from spatialforest.inputs.layers import Tables


@dataclass(frozen=True)
class Change:
    """Rows are known by their labels in the table's index, which no other row ever takes."""

    layer: str
    year: int  # the first in which it holds
    rows: pd.Index = field(default_factory=lambda: pd.Index([], dtype=int))
    values: Mapping[str, object] = field(default_factory=dict)
    factors: Mapping[str, float | pd.Series] = field(default_factory=dict)
    remove: bool = False
    added: pd.DataFrame | None = None

    def applied(self, tables: Tables) -> dict[str, pd.DataFrame]:
        """`tables` after the change. They themselves are left as they are."""
        if self.added is not None:
            return {**tables, self.layer: pd.concat([tables.get(self.layer), self.added])}
        table = tables[self.layer]
        picked = table.index.isin(self.rows)
        if self.remove:
            return {**tables, self.layer: table[~picked]}
        table = table.copy()
        for name, value in self.values.items():
            table.loc[picked, name] = value  # type: ignore[call-overload]
        for name, factor in self.factors.items():
            table.loc[picked, name] = (table[name] * factor).reindex(table.index)[picked]
        return {**tables, self.layer: table}
