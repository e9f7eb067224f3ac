"""What the panel is told of a project's layers, and rasters on their way through Open and Save."""

import tomllib

import pandas as pd
import pytest

from tests.inputs.geotiffs import geotiff, stands
from tests.plugin_bridge.test_requests import ask
from tests.studies import lines

WOOD = [[100.5, 200.5], [0, 50]]


def guessed(**files):
    layers = [{"name": name, "file": path, "layer": "", "source": {"path": path}} for name, path in files.items()]
    answer = ask("guess_layers", layers=layers)
    return dict(zip(files, answer["layers"], strict=True)) | {"need_forests": answer["need_forests"]}


def table(path, **columns):
    pd.DataFrame({"lon": 25.0, "lat": 62.0} | columns).to_csv(path, index=False)
    return path


def test_each_doubt_is_told_and_a_preset_asks_for_less(tmp_path):
    lines([(25, 62), (25, 63)]).to_file(tmp_path / "a.gpkg")
    found = guessed(
        Plants=table(tmp_path / "b.csv", CAPAC=[7, 8, 9], TYPE=["Scierie", "OSB", "Postpole"]),
        Towns=table(tmp_path / "c.csv", POP_2020=[5000]),
        Airports=table(tmp_path / "d.csv", code=["A", "B"]),
        Lines=tmp_path / "a.gpkg",
        Railways=tmp_path / "a.gpkg",
        Gone=tmp_path / "e.csv",
    )
    mills = found["Plants"]["own"]["ways"][found["Plants"]["own"]["role"]]
    assert mills["options"]["codes"] == {"kind": {"Scierie": "sawmill", "OSB": "panel mill"}}
    assert mills["doubts"]["capacity"] == "Is CAPAC the capacity, in m³ or t/year? It holds 7, 8, 9."
    assert mills["doubts"]["where.TYPE"] == "This leaves out 1 of 3, whose TYPE is Postpole."
    towns, airports = found["Towns"]["own"], found["Airports"]["own"]
    assert (towns["role"], towns["remark"]) == ("markets", "Airports could be the markets as well.")
    assert (airports["role"], airports["in_doubt"]) == ("", True)
    assert towns["ways"]["markets"]["options"] == {"columns": {"population": "POP_2020"}}
    missing = [found["Towns"][kind]["ways"]["markets"]["missing"] for kind in ("own", "preset")]
    assert missing == [["demand", "price"], ["demand"]]
    unnamed, rail = (found[name]["own"]["ways"]["network"] for name in ("Lines", "Railways"))
    assert (unnamed["options"]["defaults"], list(unnamed["doubts"])) == ({"mode": ""}, ["mode"])
    assert (rail["options"]["defaults"], rail["doubts"]) == ({"mode": "rail"}, {})
    assert "no such file" in found["Gone"]["left_out"]
    assert sorted(found["need_forests"]) == ["nordic", "us-south"]


def test_an_inventory_or_a_raster_of_wood_goes_before_shapes_that_hold_no_figures(tmp_path):
    stands((0, 0, 200, 200), inventory=[9e6]).to_file(tmp_path / "counties.gpkg")
    stands((0, 0, 200, 200), name=["A"]).to_file(tmp_path / "regions.gpkg")
    counties = guessed(Regions=tmp_path / "regions.gpkg", Counties=tmp_path / "counties.gpkg")["Counties"]
    assert (counties["own"]["role"], counties["preset"]["role"]) == ("", "forests")
    found = guessed(
        Regions=tmp_path / "regions.gpkg",
        Biomass=geotiff(tmp_path / "a.tif", [[100.5, -9999]]),
        Cover=geotiff(tmp_path / "b.tif", [[1, 4]]),
        Photo=geotiff(tmp_path / "c.tif", [WOOD] * 3),
    )
    roles = [found[name]["own"]["role"] for name in ("Regions", "Biomass", "Cover", "Photo")]
    assert (roles, found["Cover"]["classes"]) == (["", "forests", "", ""], [1, 4])
    own, under = (found["Biomass"][kind]["ways"]["forests"] for kind in ("own", "preset"))
    assert own["options"] == {"cell_km": 1, "cut_share": 0.02, "nodata": -9999, "units": {"stock": "t/ha"}}
    assert (set(own["doubts"]), "cut_share" in under["options"]) == ({"cut_share", "nodata", "tonnes_per_m3"}, False)


@pytest.mark.parametrize("overviews", [False, True])
def test_rasters_are_opened_and_saved_elsewhere(tmp_path, overviews):
    for name in ("volume", "owners", "age"):
        geotiff(tmp_path / f"{name}.tif", WOOD)
    if overviews:
        (tmp_path / "volume.tif.ovr").write_text("<VRTDataset/>")
    stands((0, 0, 200, 200), id=["A"]).to_file(tmp_path / "stands.gpkg")
    (tmp_path / "study.toml").write_text(
        """format = 2
        layers.forests = [
            { path = "volume.tif", cell_km = 2, crs = "EPSG:3035", mask = { path = "owners.tif", keep = 1 } },
            { path = "stands.gpkg", rasters.stock = "age.tif" },
        ]"""
    )
    opened = ask("open", path=tmp_path / "study.toml", copies=tmp_path / "copies")
    raster, shapes = opened["sources"]
    shown = tmp_path / "copies" / "forests-1" if overviews else tmp_path
    assert (raster["path"], (shown / "volume.tif.ovr").exists()) == (str(shown / "volume.tif"), False)

    sources = [each.get("original", {"path": each["path"]}) | each["options"] for each in (raster, shapes)]
    study = opened | {"model": "industry", "layers": {"forests": sources}, "scenario": "", "what_if": []}
    saved = tmp_path / "other" / "study.toml"
    ask("save", study=study | {"matched": overviews}, path=saved)
    assert tomllib.loads(saved.read_text("utf-8"))["layers"]["forests"] == [
        {"path": "../volume.tif", "cell_km": 2, "crs": "EPSG:3035", "mask": {"path": "../owners.tif", "keep": [1]}},
        {"path": "../stands.gpkg", "rasters": {"stock": "../age.tif"}},
    ]
    assert ask("open", path=saved, copies=tmp_path / "again")["matched"] is overviews


def test_what_only_poses_as_a_geotiff_is_not_shown_to_qgis(tmp_path):
    (tmp_path / "volume.tif").write_text("<VRTDataset/>")
    (tmp_path / "study.toml").write_text('layers.forests = "volume.tif"')
    (problem,) = ask("open", path=tmp_path / "study.toml", copies=tmp_path / "copies")["problems"]
    assert problem["text"].startswith("volume.tif: it is no GeoTIFF")
