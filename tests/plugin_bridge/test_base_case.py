"""What the engine keeps between requests, and that none of it outlives a change of what it came from."""

import os
import sqlite3
from contextlib import closing
from itertools import count

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely

import spatialforest as sf
from spatialforest.plugin_bridge.base_case import base_case
from spatialforest.study import Setup, copy_preset
from tests.plugin_bridge.test_requests import ask


def study_of(folder, **changes):
    (folder / "markets.csv").write_text("id,price\ntown,100")
    (folder / "freight.csv").write_text("mill,market,cost\na,town,10\nb,town,10")
    (folder / "mills.csv").write_text("id,capacity,cost\na,100,50\nb,200,60")
    layers = {name: [{"path": f"{name}.csv"}] for name in ("mills", "markets", "freight")}
    held = {"format": 1, "model": "industry", "folder": str(folder), "settings": {}, "kept": {}, "layers": layers}
    return held | {"scenario": "", "what_if": []} | changes


def output(study):
    return base_case(study).result().tables["summary"]["output"].tolist()


def rewrite(path, old, new):
    """With the same size and time, so that only its contents tell."""
    before = path.stat()
    path.write_text(path.read_text().replace(old, new))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def aged(*paths):
    for path in paths:
        os.utime(path, (1e9, 1e9))


def test_a_what_if_runs_only_itself_and_its_page_is_written_when_asked_for(tmp_path, monkeypatch):
    study, runs, run = study_of(tmp_path), count(), Setup.run
    monkeypatch.setattr(Setup, "run", lambda self: (next(runs), run(self))[1])
    ask("run", study=study, out=tmp_path / "base")
    for closed, change in (("a", -100), ("b", -200)):
        study["what_if"] = [{"layer": "mills", "ids": [closed], "remove": True}]
        difference = ask("run", study=study, out=tmp_path / closed)["results"][1]
        assert sf.read_result(difference["file"]).summary["output_change"].tolist() == [change]
    assert next(runs) == 3
    assert not list(tmp_path.rglob("map.html"))
    assert ask("page", file=difference["file"])["path"] == difference["page"]
    assert "what changes" in (tmp_path / "b" / "difference" / "map.html").read_text("utf-8")


def test_a_file_a_setting_an_option_and_a_scenario_each_count(tmp_path):
    study = study_of(tmp_path)
    assert output(study) == [300]
    rewrite(tmp_path / "mills.csv", "200", "700")
    assert output(study) == [800]
    study["layers"]["mills"][0]["scale"] = {"capacity": 2}
    assert output(study) == [1600]
    study["kept"] = {"scenarios": {"shut": {"edits": [{"layer": "mills", "ids": ["a"], "remove": True}]}}}
    assert output(study) == [1600]
    study["scenario"] = "shut"
    assert output(study) == [1400]
    study["settings"] = {"start_year": 2030}
    assert base_case(study).result().years == [2030]
    (tmp_path / "mills.csv").unlink()
    assert "no such file" in ask("check", study=study)["problems"][0]["text"]


def test_a_file_that_an_edit_names_counts_and_so_does_its_folder(tmp_path):
    study = study_of(tmp_path, kept={"edits": [{"layer": "mills", "add": "new.csv"}]})
    for name, sources in study["layers"].items():
        sources[0]["path"] = str(tmp_path / f"{name}.csv")
    for folder, capacity in ((tmp_path, 10), (tmp_path / "other", 70)):
        folder.mkdir(exist_ok=True)
        (folder / "new.csv").write_text(f"id,capacity,cost\nc,{capacity},1")
        aged(folder / "new.csv")
    first = base_case(study)
    assert base_case(study) is first
    rewrite(tmp_path / "new.csv", "10", "20")
    for folder, capacity in ((tmp_path, 320), (tmp_path / "other", 370)):
        assert base_case(study | {"folder": str(folder)}).setup.in_use()[0]["mills"]["capacity"].sum() == capacity


def test_the_mask_of_a_raster_counts(tmp_path):
    def write(name, pixels):
        place = {"crs": "EPSG:3035", "transform": rasterio.Affine(1000, 0, 4e6, 0, -1000, 3e6)}
        with rasterio.open(tmp_path / name, "w", "GTiff", 2, 1, 1, dtype="float32", **place) as file:
            file.write(np.array([[pixels]], "float32"))
        aged(tmp_path / name)

    forests = {"path": "stock.tif", "cell_km": 1, "cut_share": 0.02, "mask": {"path": "land.tif", "keep": [1]}}
    study = study_of(tmp_path, format=2, layers={"forests": [forests]})
    write("stock.tif", [100, 200])
    for land, stock in (([1, 0], 100), ([0, 1], 200)):
        write("land.tif", land)
        assert base_case(study).setup.in_use()[0]["forests"]["stock"].max() == pytest.approx(stock)


def test_a_preset_of_ones_own_counts(tmp_path):
    file = copy_preset("us-south", tmp_path / "mine")
    aged(file)
    study = study_of(tmp_path, format=2, settings={"preset": "mine"})
    study["layers"] = {"forests": [{"path": "forests.csv"}]}
    (tmp_path / "forests.csv").write_text("id,lon,lat,inventory\nf,-83,32,1000000")
    assert base_case(study).setup.settings.first.wood.max_haul_km == 200
    rewrite(file, "max_haul_km,200", "max_haul_km,150")
    assert base_case(study).setup.settings.first.wood.max_haul_km == 150


@pytest.mark.parametrize("change", [{}, {"capacity": 101}, {"lon": 25.001}, {"crs": 4258}, {"name": "Saws"}])
def test_a_layer_that_is_handed_over_again_is_known_by_what_it_holds(tmp_path, change):
    def handed(folder, capacity=100, lon=25, crs=4326, name="Mills"):
        folder.mkdir()
        rows = gpd.GeoDataFrame(
            {"id": ["a", "b"], "capacity": capacity, "cost": 5}, geometry=[shapely.Point(lon, 63)] * 2, crs=crs
        )
        rows.to_file(path := folder / f"{name}.gpkg", layer="layer", layer_options={"FID": "sf_row"})
        with closing(sqlite3.connect(path)) as file, file:
            file.execute("UPDATE gpkg_contents SET last_change = ?", [f"{folder.name}-01-01T00:00:00.000Z"])
        return base_case(study | {"folder": str(folder), "layers": study["layers"] | {"mills": [{"path": str(path)}]}})

    study = study_of(tmp_path)
    study["layers"] = {name: [{"path": str(tmp_path / f"{name}.csv")}] for name in study["layers"]}
    assert (handed(tmp_path / "2001") is handed(tmp_path / "2002", **change)) == (not change)
