"""Which products matter most in a result."""

import pandas as pd

from spatialforest.output.contents import Contents


def main_products(contents: Contents) -> list[str]:
    """By their value in the last year, or in a comparison by how much that moves. They are named as a map's facets."""
    table = contents.tables.get("products")
    amounts = [name for name in contents.layers["products"].compare_by if name != "price"] if table is not None else []
    if table is None or not amounts or "year" not in table:
        return []
    rows = table[table["year"] == contents.years[-1]]
    rows = rows.set_index("product" if "product" in rows else "name")
    value: pd.Series
    if "compared" in contents.settings:
        price, amount = (rows[[f"{name}_a", f"{name}_b"]].abs().max(axis=1) for name in ("price", amounts[0]))
        value = rows["price_change"].abs().fillna(0) * amount + rows[f"{amounts[0]}_change"].abs() * price
    else:
        value = rows["price"].abs() * rows[amounts[0]]
    return list(value.fillna(0).sort_values(ascending=False, kind="stable").index)
