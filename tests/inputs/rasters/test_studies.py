"""Whole studies whose forests come from rasters: 200 ha at 150 m³/ha, of which a mask keeps three quarters."""

import hashlib
import os
import subprocess
import sys

import numpy as np
import pytest
import shapely
from pytest import approx  # noqa: PT013

import spatialforest as sf
from tests.inputs.geotiffs import NORTH, WEST, geotiff, read, stands
from tests.studies import problems

FORESTS = r"""{ path = "maps\volume.tif", cell_km = 1, cut_share = 0.02, mask = { path = "kinds.tif", keep = [1] } }"""
KEPT = {"path": "kinds.tif", "keep": [1]}


@pytest.fixture
def layers(tmp_path, monkeypatch):
    """A mill that could saw far more than the forests yield, and a market that would buy it all."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "maps").mkdir()
    geotiff("maps/volume.tif", np.full((10, 20), 150))
    geotiff("kinds.tif", [[1, 1, 1, 2]], size=(500, -1000))
    spots = stands((0, 500, 0, 500), (2000, 500, 2000, 500)).set_geometry(
        shapely.points([[WEST, NORTH - 500], [WEST + 2000, NORTH - 500]]), crs=3035
    )
    found = {
        "mills": spots[:1].assign(capacity=10_000),
        "markets": spots[1:].assign(demand=10_000, price=900),
        "network": spots[:1].set_geometry([shapely.LineString(spots.geometry)], crs=3035).assign(mode="road"),
    }
    for name, layer in found.items():
        layer.to_file(f"{name}.gpkg")
    return {name: f"{name}.gpkg" for name in found}


def written(folder, layers, head=""):
    files = "".join(f'{name} = "{path}"\n' for name, path in layers.items())
    (folder / "study.toml").write_text(f"{head}\n[layers]\n{files}forests = {FORESTS}\n")
    return folder


@pytest.mark.parametrize("number", [1, 2])
def test_the_allowable_cut_is_cut_and_a_saved_study_needs_no_raster(tmp_path, layers, number):
    study = sf.load(written(tmp_path, layers, f"format = {number}"))
    study.save("saved")
    os.remove("maps/volume.tif")  # noqa: PTH107
    forests = sf.load("saved").run().forests
    assert forests["id"].tolist() == ["1kmE4321N3209", "1kmE4322N3209"]
    assert forests[["area", "harvest"]].to_numpy() == approx(np.array([[100, 300], [50, 150]]))


def test_a_preset_makes_timber_of_the_inventory_with_no_cut_share(layers):
    forests = {"path": "maps/volume.tif", "cell_km": 1, "mask": KEPT}
    given = {"forests": forests, "network": layers["network"], "mills": layers["mills"]}
    timber = sf.Study(**given, preset="nordic")._setup.inputs.read["timber"]
    assert timber.groupby("forest")["inventory"].sum().tolist() == approx([15_000, 7500])
    assert "cut_share = 0.02" in problems(lambda: sf.Study(**layers, forests=forests, format=2))


def test_timber_takes_each_product_from_a_band(layers):
    geotiff("species.tif", [np.full((10, 20), 100), np.full((10, 20), 40)])
    stands((0, 0, 1000, 1000), id=["a"], stock=140).to_file("stands.gpkg")
    timber = {
        "path": "stands.gpkg",
        "rasters": {"V": {"path": "species.tif", "band": 2, "take": "total"}},
        "products": {"logs": {"limit": "V", "price": 1}},
        "scale": {"limit": 0.1},
    }
    study = sf.Study(**layers, forests="stands.gpkg", timber=timber, format=2)
    assert study._setup.inputs.read["timber"]["limit"].tolist() == approx([400])


def test_a_map_of_the_wood_and_the_forests_of_a_sector_need_no_cut_share(layers):
    source = {"path": "maps/volume.tif", "cell_km": 1}
    tonnes = source | {"units": {"inventory": "t/ha"}, "tonnes_per_m3": 0.5}
    study = sf.Study(**layers, forests=source | {"cut_share": 0.1}, wood_map=tonnes, format=2)
    assert study._setup.inputs.read["wood_map"]["inventory"].tolist() == approx([30_000, 30_000])
    assert read(source, model="dynamics")[0][["area", "stock"]].to_numpy() == approx(np.array([[100, 150]] * 2))


def test_a_study_of_forests_alone_is_saved(layers):
    forests = {"path": "maps/volume.tif", "cell_km": 1, "cut_share": 0.02}
    sf.Study(forests=forests, network=layers["network"], format=2).save("saved")
    assert sf.load("saved")._setup.inputs.read["forests"]["allowable_cut"].tolist() == approx([300, 300])


def test_check_shows_each_file_and_a_study_records_it(tmp_path, layers, command):
    shown = " ".join(command("check", written(tmp_path, layers)).output.split())
    assert (
        "GeoTIFF, 20 × 10 pixels of 100 m, no-data not declared, in m³/ha, cells of 1 km, 22,500 m³ on 150 ha" in shown
    )
    assert "used for a mask that keeps 1" in shown
    setup = sf.load(tmp_path)._setup
    for label, file in (("maps\\volume.tif", tmp_path / "maps" / "volume.tif"), ("kinds.tif", tmp_path / "kinds.tif")):
        assert setup.checksums[f"forests: {label}"] == hashlib.sha256(file.read_bytes()).hexdigest()
        assert file in setup.paths


def test_the_raster_of_a_field_is_recorded_too(tmp_path, layers):
    forests = {
        "data": stands((0, 0, 500, 500)),
        "rasters": {"stock": "maps/volume.tif"},
        "defaults": {"allowable_cut": 1},
    }
    setup = sf.Study(**layers, forests=forests)._setup
    assert "forests: maps/volume.tif" in setup.checksums
    assert tmp_path / "maps" / "volume.tif" in setup.paths


def test_rasterio_is_not_imported_until_a_raster_is_read():
    code = "import sys, spatialforest.inputs; sys.exit('rasterio' in sys.modules or 'exactextract' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
