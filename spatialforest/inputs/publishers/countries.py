"""Places for countries that a file gives only by name."""

import re
from functools import cache
from pathlib import Path

import pandas as pd

from spatialforest.core import bare

# The FAO's and the World Bank's names that differ from those of GeoNames by more than what follows a comma.
_OTHER_NAMES = {
    "ARE": "UAE", "BRN": "Brunei Darussalam", "CIV": "Côte d'Ivoire", "CPV": "Cape Verde", "CZE": "Czech Republic",
    "COD": "Congo, Dem Republic of; Congo, Dem. Rep.", "COG": "Congo, Republic of; Congo; Congo, Rep.",
    "CUW": "Netherlands Antilles", "FJI": "Fiji Islands", "GBR": "United Kingdom of Great Britain and Northern Ireland",
    "KOR": "Korea, Republic of; Republic of Korea; Korea, Rep.", "LAO": "Lao People's Democratic Republic; Lao PDR",
    "LBY": "Libyan Arab Jamahiriya", "MDA": "Republic of Moldova", "MKD": "Macedonia", "NLD": "Netherlands",
    "PRK": "Korea, Dem People's Rep; Democratic People's Republic of Korea", "RUS": "Russian Federation",
    "SWZ": "Swaziland", "SYR": "Syrian Arab Republic", "TUR": "Türkiye", "TZA": "United Republic of Tanzania",
    "USA": "United States of America", "VCT": "Saint Vincent/Grenadines", "VNM": "Viet Nam",
}  # fmt: skip


@cache
def _countries() -> tuple[pd.DataFrame, dict[str, str]]:
    table = pd.read_csv(Path(__file__).with_name("countries.csv"), index_col="code", keep_default_na=False)
    codes = {bare(name): str(code) for code, own in table["name"].items() for name in (str(code), own)}
    return table, codes | {bare(name): code for code, names in _OTHER_NAMES.items() for name in names.split(";")}


def places_of(names: pd.Series) -> pd.DataFrame:
    """The `lon` and `lat` of each country, by its English name or its three-letter code. Blank for any other."""
    table, codes = _countries()
    found = [codes.get(bare(name)) or codes.get(bare(re.split(r"[,(]", name)[0])) for name in names.fillna("")]
    return table.reindex(found)[["lon", "lat"]].set_axis(names.index)
