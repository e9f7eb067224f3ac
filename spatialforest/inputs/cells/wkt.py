"""Shapes from well-known text."""

import tempfile
import warnings
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio

# Nothing but the letters and signs of WKT is ever shown to GDAL.
_CURVED = r"(?i)(CIRCULARSTRING|COMPOUNDCURVE|CURVEPOLYGON|MULTICURVE|MULTISURFACE)"
_ONLY_WKT = r"[A-Za-z0-9\s(),.+-]+"


def shapes_from_wkt(text: pd.Series) -> gpd.GeoSeries:
    """None where a cell is blank or no WKT. Curves are cut into straight steps, as they are from a GeoPackage."""
    curved = text.str.count(_CURVED) > 0
    straight = text.astype(object).where(text.notna() & ~curved, None)
    shapes = gpd.GeoSeries.from_wkt(straight, on_invalid="ignore")
    curved &= text.str.fullmatch(_ONLY_WKT)
    if curved.any():
        with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            file = Path(scratch, "curves.csv")
            rows = "".join(f'1,"{" ".join(cell.split())}"\n' for cell in text[curved])
            file.write_text(f"n,WKT\n{rows}", encoding="utf-8")
            shapes[curved] = pyogrio.read_dataframe(file, on_invalid="ignore", MAX_LINE_SIZE=-1).geometry.to_numpy()
    return shapes
