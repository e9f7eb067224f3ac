"""The layers of `valley`, to change and run, and the result that they should give."""

import geopandas as gpd
import pandas as pd
import pytest

import spatialforest as sf
from spatialforest.core.package_data import package_folder

VALLEY = package_folder("sample_data") / "valley"


def layers():
    found = {name: gpd.read_file(VALLEY / f"{name}.geojson") for name in ("forests", "network")}
    for name in ("mills", "markets"):
        table = pd.read_csv(VALLEY / f"{name}.csv")
        found[name] = gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table.pop("lon"), table.pop("lat")), crs=4326)
    return {name: layer.drop(columns="source") for name, layer in found.items()}


def flat(layer):
    """As a table: with coordinates for points, and else with WKT."""
    table = pd.DataFrame(layer.drop(columns="geometry"))
    if (layer.geom_type == "Point").all():
        return table.assign(Longitude=layer.geometry.x, Latitude=layer.geometry.y)
    return table.assign(WKT=layer.geometry.to_wkt())


def run(**sources):
    return sf.Study(**(layers() | sources)).run()


def assert_is_the_valley(result):
    """The figures that the tutorial works by hand."""
    mills = result.mills.sort_values("id")
    assert mills["output"].tolist() == pytest.approx([100_000, 50_000, 10_000])
    assert mills["cost"].tolist() == pytest.approx([58.11, 59.82, 64.50], abs=0.01)
    assert result.markets.sort_values("id")["price"].tolist() == pytest.approx([70.70, 71.70], abs=0.01)
