"""A study of forests with no mills or no markets. It cannot be run, but can tell the wood supply of a site."""

from collections.abc import Collection, Mapping
from typing import Any

import geopandas as gpd

from spatialforest.core import LONLAT, Layer
from spatialforest.models import Model, stand_in

_TRADE = ("mills", "markets")


def spared_layers(model: Model[Any], declared: Mapping[str, Layer], given: Collection[str]) -> list[str]:
    """The layers that a run needs, and that a study with these `given` ones is read without."""
    if model.wood_supply is None or "forests" not in given:
        return []
    return [name for name in _TRADE if declared[name].required and name not in given]


def no_rows(layer: Layer) -> gpd.GeoDataFrame:
    """What stands in for such a layer, so that an edit can add to it."""
    table = stand_in(layer, overriding=True)
    flags = {name: bool for name, field in layer.fields.items() if field.type == "boolean" and not field.setting}
    return gpd.GeoDataFrame(table.astype(flags), geometry=[], crs=LONLAT)


def is_begun(model: Model[Any], given: Collection[str]) -> bool:
    """Whether a study with these layers is meant to be run."""
    return model.wood_supply is None or "forests" not in given or "mills" in given


def lacks(model: Model[Any], spared: Collection[str], given: Collection[str]) -> list[str]:
    """What keeps a study with these layers from being run, as problems."""
    problems = [f'The study has no {name}. Add {name} = "{name}.csv" under [layers].' for name in spared]
    if "mills" in spared:
        problems[0] += " With forests alone, it can tell the wood supply of a site: use spatialforest supply."
    if model.one_of and not set(model.one_of) & set(given):
        problems.append(f"The study has no {' and no '.join(model.one_of)}. Add one of them under [layers].")
    return problems
