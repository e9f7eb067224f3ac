"""`valley`, with other units, coordinates or shapes, gives the same result, or a message that names the cause."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import spatialforest as sf
from tests.inputs.valley import assert_is_the_valley, flat, layers, run
from tests.studies import problems


def test_other_units():
    given = layers()
    forests = given["forests"].assign(
        stock=lambda own: own["stock"] * 0.40468564 / 0.028316847, allowable_cut=[300, 150, 80]
    )
    result = run(
        mills={"data": given["mills"].eval("capacity = capacity / 2360"), "units": {"capacity": "MMBF"}},
        markets={"data": given["markets"].eval("demand = demand / 2.36"), "units": {"demand": "MBF"}},
        forests={"data": forests, "units": {"stock": "ft3/acre", "allowable_cut": "1000 m3"}},
        network={"data": given["network"].eval("km = km / 1.609344"), "units": {"km": "mile"}},
    )
    assert_is_the_valley(result)
    assert "nominal 2.36" in result.warnings[0]


def test_a_crs_for_each_layer_one_in_feet_and_one_unsaid():
    given, feet = layers(), "+proj=utm +zone=35 +datum=WGS84 +units=us-ft"
    bare = given["markets"].set_crs(None, allow_override=True)
    assert_is_the_valley(run(mills=given["mills"].to_crs(3067), forests=given["forests"].to_crs(feet), markets=bare))
    assert "Give it, as in crs" in problems(
        lambda: run(mills=given["mills"].to_crs(3067).set_crs(None, allow_override=True))
    )


def test_lengths_are_geodesic_in_web_mercator():
    network = layers()["network"].drop(columns="km")
    km = [run(network=network.to_crs(crs)).routes["km"].sum() for crs in (4326, 3857)]
    assert km[1] == pytest.approx(km[0], rel=1e-3)


def test_across_the_180th_meridian():
    def moved(layer):
        shapes = shapely.transform(
            layer.geometry.array, lambda xy: np.column_stack([(xy[:, 0] + 335.2) % 360 - 180, xy[:, 1]])
        )
        return layer.set_geometry(shapes, crs=4326)

    assert_is_the_valley(run(**{name: moved(layer) for name, layer in layers().items()}))


@pytest.mark.parametrize("crs", [4326, 3067])
@pytest.mark.parametrize("name", ["mills", "markets", "network"])
def test_swapped_coordinates_are_named_as_the_cause(name, crs):
    given = {key: layer.to_crs(crs) for key, layer in layers().items()}
    given[name] = given[name].set_geometry(shapely.transform(given[name].geometry.array, np.fliplr), crs=crs)
    assert "the coordinates are probably swapped" in problems(lambda: run(**given))


def test_one_swapped_row_is_named():
    mills = layers()["mills"]
    mills.loc[2, "geometry"] = shapely.Point(63.05, 25.55)
    assert "network: Highfell (m3, 4,958 km). To swap x and y would put each on" in run(mills=mills).warnings[0]


def test_untidy_geometry(tmp_path):
    given = layers()
    network, lines = given["network"], list(given["network"].geometry)
    corners = list(lines[2].coords)
    network.loc[2, "geometry"] = shapely.MultiLineString([corners[:2], corners[1:]])
    network.loc[1, "geometry"] = shapely.GeometryCollection([lines[1], lines[1].centroid])
    ring = [corners[0], (25.1, 62.9), (25.1, 62.93), corners[0]]
    extras = [lines[0], shapely.LineString([corners[1]] * 2), shapely.LineString(ring), shapely.LineString(), None]
    table = flat(pd.concat([network, gpd.GeoDataFrame({"km": [40, 0, 20, 1, 1]}, geometry=extras, crs=4326)]))
    table.iloc[0, -1] = "LINESTRING ZM (" + ", ".join(f"{x} {y} 120 7" for x, y in lines[0].coords) + ")"
    table.to_csv(tmp_path / "network.csv", index=False)
    yards = given["mills"].to_crs(3067).assign(geometry=lambda own: own.buffer(0.1))
    result = run(network=tmp_path / "network.csv", mills=yards)
    assert_is_the_valley(result)
    assert "left out 2 links with no coordinates" in " ".join(result.warnings)


def test_sites_on_one_spot_on_one_link_and_on_an_island():
    given = layers()
    island = gpd.GeoDataFrame(geometry=[shapely.LineString([(30, 63), (30.1, 63)])], crs=4326)
    road = given["network"].to_crs(3067).geometry[2]
    places = gpd.GeoSeries([road.interpolate(share, normalized=True) for share in (0.25, 0.25, 0.75)], crs=3067).to_crs(
        4326
    )
    mills = gpd.GeoDataFrame(
        {"id": list("abc"), "capacity": 1e4, "cost": 9}, geometry=[*places[:2], shapely.Point(30, 63)], crs=4326
    )
    market = gpd.GeoDataFrame({"demand": [1e5], "price": 99}, geometry=[places[2]], crs=4326)
    result = sf.Study(mills=mills, markets=market, network=[given["network"], island]).run()
    assert result.routes["km"].tolist() == pytest.approx([30, 30], abs=0.05)
    assert "1 mill with no route to any market" in result.warnings[0]


@pytest.mark.parametrize(
    ("rate", "message"),
    [(-1, "must be at least 0"), (np.inf, "cost_per_km is inf"), (9999, "one km costs more than any market pays")],
)
def test_a_links_cost_is_its_modes_if_blank_and_refused_if_absurd(rate, message):
    network = layers()["network"]
    assert_is_the_valley(run(network=network.assign(cost_per_km=[0.08, None, None, None])))
    assert message in problems(lambda: run(network=network.assign(cost_per_km=[rate, None, None, None])))


def test_a_wrong_unit_is_suspected():
    given = layers()
    warning = run(mills=given["mills"].eval("capacity = capacity / 1000")).warnings[0]
    assert "capacity 180, demand 160,000, allowable cut 530,000 m³/year. That usually means a wrong unit" in warning
    assert "times the length of the line" in " ".join(run(network=given["network"].eval("km = km / 1000")).warnings)


def test_an_empty_layer_and_nothing_worth_shipping_are_said():
    given = layers()
    assert "it has no rows" in problems(lambda: run(markets=given["markets"].iloc[:0]))
    assert "nothing is worth shipping" in run(markets=given["markets"].assign(price=5)).warnings[0]
