"""What the study's products and regions are called, and which standard product each counts as."""

from dataclasses import dataclass
from typing import Self

import pandas as pd

from spatialforest.core import Floats, floats, given_or
from spatialforest.inputs import WASTE_PAPER, WOOD, Tables, standard_code

NAMING_PRODUCTS = ("demand", "supply", "recipes", "trade")


@dataclass(frozen=True)
class Catalogue:
    """Each series is by id."""

    regions: pd.Series  # names
    products: pd.Series  # names, in the order of the table `products` and then of their first mention
    codes: pd.Series  # blank for a product that is no standard one

    @classmethod
    def of(cls, tables: Tables) -> Self:
        """Of a study."""
        listed = tables.get("products", pd.DataFrame(columns=["id", "name", "like"], dtype="str")).set_index("id")
        mentioned = [each for name in NAMING_PRODUCTS if name in tables for each in tables[name]["product"].unique()]
        listed = listed.reindex(pd.Index(list(dict.fromkeys([*listed.index, *mentioned])), dtype="str"))
        names = listed["name"].fillna(listed.index.to_series())
        codes = [
            standard_code(like) if isinstance(like, str) else standard_code(id_) or standard_code(name)
            for id_, name, like in zip(listed.index, names, listed["like"], strict=True)
        ]
        regions = tables["regions"].set_index("id", drop=False)
        return cls(regions["name"].fillna(regions["id"]), names, pd.Series(codes, index=listed.index, dtype="str"))

    def is_waste(self, products: pd.Series) -> pd.Series:
        """Whether each is waste paper."""
        return products.map(self.codes) == WASTE_PAPER

    def drain(self, supply: pd.DataFrame) -> Floats:
        """The m³ of stock that a unit of each supply takes."""
        wood = supply["product"].map(self.codes).isin(WOOD) | (supply["stock_elasticity"] > 0)
        return given_or(floats(supply["drain"]), floats(wood))

    def market(self, region: str, product: str) -> str:
        """`sawnwood in Canada`."""
        return f"{self.products[product]} in {self.regions[region]}"
