"""The layers of a site's wood supply, fitted to what was asked."""

from collections.abc import Mapping
from typing import Any

from spatialforest.core import Layer, StudySettings, load_schema


def supply_layers(asked: Mapping[str, Any] | None = None) -> dict[str, Layer]:
    """`asked` is the table `supply` of a result's settings. With none, they are the layers of any such result."""
    layers = dict(load_schema(("supply",), StudySettings).results)
    for name in ("summary", "cells"):
        layers[name] = layers[name].model_copy(update={"fields": layers["sites"].fields | layers[name].fields})
    layers["figures"] = load_schema(("industry", "transport"), StudySettings, 2).results["figures"]
    if asked is None:
        return layers

    def restyle(name: str, **changes: object) -> None:
        first, *others = layers[name].styles
        layers[name] = layers[name].model_copy(update={"style": first.model_copy(update=changes), "views": others})

    restyle("bands", categories=asked["bands"], colours=layers["bands"].styles[0].colours[: len(asked["bands"])])
    if asked["in_full"] == 1:  # then there is no site to choose among
        for name, layer in layers.items():
            listed = [field for field in layer.listed if field != "site_name"]
            layers[name] = layer.model_copy(update={"facet": "", "listed": listed})
    cost = "competing_cost" if asked["competitors"] else "marginal_cost"
    if asked.get("grid_km"):
        restyle("cells", colour_by=cost)
        restyle("bands", page="off")
        restyle("sites", page="off", labelled=False, size=6)
        layers["sites"] = layers["sites"].model_copy(update={"listed": []})
    elif asked["in_full"] < asked["sites"]:
        restyle("sites", colour_by=cost, colours=layers["cells"].styles[0].colours, labelled=False, size=12)
    return layers
