import tomllib

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import spatialforest as sf
from tests.inputs.geotiffs import NORTH, WEST, geotiff


def words(text):
    return " ".join(text.split())


def test_check_says_what_was_read_and_how(valley, command):
    rows = [
        "Sahat",
        "Nimi;lon;lat;Capacity (1000 m3)",
        "Äänekoski;25,0;63,3;100",
        "Kaukana;25,3;62,0;50",
        "Tyhjä;25;63;",
    ]
    (valley / "mills.csv").write_text("\n".join(rows), encoding="cp1252")
    printed = words(command("check", valley, "--set", "layers.mills={path='mills.csv', columns={name='Nimi'}}").output)
    for expected in (
        "read as text in CP1252, separated by semicolons, header in row 2",
        "CRS WGS 84 (EPSG:4326) rows 2 of 3 used, 1 left out",
        "name from Nimi, capacity from Capacity (1000 m3) in 1000 m3",
        "capacity 150,000 m³/year demand 160,000 m³/year allowable cut 530,000 m³/year",
        "km in 1 piece",
        "Kaukana 50.2 km Äänekoski 0.0 km",  # 0.45° of latitude south of Rivertown
    ):
        assert expected in printed


def test_check_maps_the_problems_of_a_study_that_cannot_run(valley, command, tmp_path):
    (valley / "mills.csv").write_text("id,lon,lat,capacity\nm1,25,63.3,1\nm2,25,62.95,lots\nm3,,,5")
    ran = command("check", valley, "--out", tmp_path / "check")
    assert (ran.exit_code, "markets: markets.csv" in ran.stdout, "not a number" in ran.stderr) == (2, True, True)
    found = gpd.read_file(tmp_path / "check" / "check.gpkg", layer="problems")
    assert found[["kind", "layer", "row"]].to_numpy().tolist() == [["problem", "mills", 3], ["warning", "mills", 4]]
    assert found.geometry.tolist() == [shapely.Point(25, 62.95), None]


def test_check_maps_the_pieces_and_the_distances_even_if_nothing_is_reached(valley, command):
    network = gpd.read_file(valley / "network.geojson")
    network[network["id"].isin(["r1"])].pipe(
        lambda kept: pd.concat(
            [kept, gpd.GeoDataFrame(geometry=[shapely.LineString([(30, 60), (30, 60.1)])], crs=4326)]
        )
    ).to_file(valley / "network.geojson")
    for _ in range(2):
        ran = command("check", valley, "--set", "transport.modes.road.max_snap_km=1", "--out", valley)
    assert (ran.exit_code, "No mill reaches any market" in ran.stderr, "km in 2 pieces" in ran.stdout) == (
        2,
        True,
        True,
    )
    pieces, sites = (gpd.read_file(valley / "check.gpkg", layer=name) for name in ("pieces", "sites"))
    assert (pieces["kind"].tolist(), pieces["km"][1]) == (["longest", "detached"], pytest.approx(11.14, abs=0.01))
    assert sites.set_index("id")["km"][["m1", "m2"]].tolist() == [0, 0]


def test_init_finds_the_valley_under_any_names(valley, command, valley_result):
    (valley / "study.toml").unlink()
    valley_result.save(valley / "out")
    pd.read_csv(valley / "mills.csv").drop(columns="id").to_csv(valley / "mills.csv", index=False)
    pd.read_csv(valley / "mills.csv").to_excel(valley / "the same mills.xlsx", index=False)
    for number, path in enumerate(sorted(valley.glob("*.*"))):
        path.rename(path.with_stem(f'file "{number}"'))
    assert command("init", valley).exit_code == 0
    same = ["demand", "output", "price", "harvest", "jobs", "revenue", "freight", "surplus", "fuel"]
    drafted = sf.load(valley).run().summary  # of format 2, in which the rent of the wood is no part of profit
    assert drafted[same].to_numpy() == pytest.approx(valley_result.summary[same].to_numpy())
    assert "is there already" in command("init", valley).output


def test_init_guesses_fields_and_leaves_what_is_missing_to_the_user(valley, command):
    for name in ("study.toml", "mills.csv", "markets.csv"):
        (valley / name).unlink()
    mills = {"Название": ["Братск"], "X": 25.0, "Y": 63.3, "Мощность, тыс м3": 100, "status": "работает", "a\nb": 1}
    pd.DataFrame(mills).to_excel(valley / "заводы.xlsx", index=False)
    (valley / "towns.csv").write_text("name,lon,lat,people\nRivertown,25.3,62.45,9000")
    (valley / "broken.gpkg").write_text("")
    (valley / "budget.csv").write_text("item,sum\ncoffee,3")
    command("init", valley)
    text = (valley / "study.toml").read_text("utf-8")
    assert tomllib.loads(text)["layers"]["mills"] == {
        "path": "заводы.xlsx",
        "columns": {"status": False, "name": "Название", "capacity": "Мощность, тыс м3"},
        "units": {"capacity": "1000 m3"},
    }
    assert "broken.gpkg: it is no GeoPackage" in text
    assert "budget.csv: it is like no layer" in text
    assert "no field for price" in command("check", valley).output
    for field, value in {"price": 110, "demand": 50_000}.items():
        text = text.replace(f"# defaults.{field} = …", f"defaults.{field} = {value}")
    (valley / "study.toml").write_text(text, "utf-8")
    assert sf.load(valley).run().summary["output"].tolist() == [50_000]


def test_init_with_nothing_to_go_on(tmp_path, command):
    assert (command("init", tmp_path).exit_code, command("init", tmp_path / "absent").exit_code) == (2, 2)
    assert list(tmp_path.iterdir()) == []


def test_init_drafts_a_study_of_a_raster_and_roads_alone(tmp_path, command):
    geotiff(tmp_path / "sr16_V_m3ha.tif", [[100.5, 199.5]])
    geotiff(tmp_path / "age.tif", [[40.5, 90]])
    geotiff(tmp_path / "species.tif", [[1, 3]])
    (tmp_path / "broken.tif").write_text("")
    road = shapely.LineString([(WEST, NORTH), (WEST + 9000, NORTH)])
    gpd.GeoDataFrame(geometry=[road], crs=3035).to_file(tmp_path / "lines.gpkg")
    assert f'spatialforest supply "{tmp_path}" --at LON,LAT' in command("init", tmp_path).output
    file = tmp_path / "study.toml"
    text = file.read_text("utf-8")
    assert tomllib.loads(text)["layers"] == {
        "forests": {"path": "sr16_V_m3ha.tif", "cell_km": 1, "cut_share": 0.02},
        "network": {"path": "lines.gpkg", "mode": "road"},
    }
    assert "MISSING:" not in text
    assert "species.tif: it holds the classes 1, 3" in text
    for remark in ("Is it road, rail or water?", "age.tif: it is named for age", "broken.tif: it is no GeoTIFF"):
        assert remark in text
    offer = '# mask = { path = "species.tif", keep = [1, 3] }'
    file.write_text(text.replace(offer, offer[2:].replace("1, 3", "3")), "utf-8")
    checked = command("check", tmp_path)
    assert (checked.exit_code, "allowable cut 3.99 m³/year" in words(checked.output)) == (0, True)  # 2% of 199.5
