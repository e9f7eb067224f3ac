"""Twenty years of each preset on TiMBA's reference workbook, beside twenty years of no technical change."""

import pandas as pd

import spatialforest as sf
from benchmarks.timba_files import WORKBOOK, timba_input

ROUNDWOOD, WOOD_PULP = ["78", "81"], ["87", "88"]


def _last_year(study: sf.Study, preset: str) -> pd.Series:
    result = study.set({"technical_change": preset}).run(years=21)
    products = result.products[result.products["year"] == result.products["year"].max()].set_index("id")
    used, summary = products["consumption"], result.summary.iloc[-1]
    return pd.Series(
        {
            "roundwood price": (used * products["price"])[ROUNDWOOD].sum() / used[ROUNDWOOD].sum(),
            "roundwood use": used[ROUNDWOOD].sum(),
            "wood pulp use": used[WOOD_PULP].sum(),
            "waste paper use": used["90"],
            "value added": summary["value_added"],
            "CO₂ stored": summary["co2e"],
        }
    )


def main() -> None:
    """Print the differences, in per cent."""
    source = timba_input()
    if source is None:
        raise SystemExit("pip could not fetch pytimba 1.3.0.")
    study = sf.Study(model="equilibrium", workbook=source / WORKBOOK)
    table = pd.DataFrame({preset: _last_year(study, preset) for preset in ("none", "low", "average", "high")})
    print((100 * table.div(table.pop("none"), axis=0) - 100).round(2))
