"""A raster cannot have another file or an address read, and reading it writes nothing."""

import os
import re

import numpy as np
import pytest
import rasterio

from spatialforest import StudyError
from spatialforest.inputs import raster_facts
from tests.inputs.geotiffs import NORTH, WEST, cells, geotiff, read, stands
from tests.studies import problems


def vrt(source):
    return (
        f"<VRTDataset rasterXSize='2' rasterYSize='1'><SRS>EPSG:3035</SRS>"
        f"<GeoTransform>{WEST}, 100, 0, {NORTH}, 0, -100</GeoTransform>"
        "<Metadata><MDI key='INTERNAL_MASK_FLAGS_1'>2</MDI></Metadata><VRTRasterBand dataType='Byte' band='1'>"
        f"<SimpleSource><SourceFilename>{source}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"
    )


def uses(path, sound, **options):
    """Each way in which a study names a raster. The mask is on another grid than `sound`."""
    named = {"path": path, **options}
    polygons = {"data": stands((0, 0, 200, 100)), "defaults": {"allowable_cut": 1}}
    return [
        lambda: cells(**named),
        lambda: cells(sound, mask=named | {"keep": [1, 3]}),
        lambda: read(polygons | {"rasters": {"stock": named}})[0],
    ]


@pytest.fixture
def sound(tmp_path):
    return geotiff(tmp_path / "sound.tif", [[2]], size=(200, -100))


@pytest.mark.parametrize("start", ["", "II*\0", "II*\x01"])
@pytest.mark.parametrize("name", ["a.tif", "a.vrt"])
def test_a_virtual_raster_is_refused(tmp_path, sound, url, start, name):
    for source in (sound, f"/vsicurl/{url}/a.tif"):
        (tmp_path / name).write_text(start + vrt(source))
        for use in uses(tmp_path / name, sound):
            assert re.search("no GeoTIFF|must be a GeoTIFF|damaged", problems(use))
        with pytest.raises(StudyError):
            raster_facts(tmp_path / name)


@pytest.mark.parametrize("path", ["{url}/a.tif", "/vsicurl/{url}/a.tif", "/vsizip/{folder}/a.zip/a.tif"])
def test_an_address_is_refused(tmp_path, sound, url, path):
    for use in uses(path.format(url=url, folder=tmp_path), sound):
        assert "reads local files only" in problems(use)


def test_a_name_that_gdal_would_take_for_a_command_is_only_a_name(tmp_path, sound, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for use in uses("GTIFF_DIR:1:sound.tif", sound):
        assert "no such file" in problems(use)
    assert cells(sound.rename("a!b;c#d.tif"))["stock"].tolist() == pytest.approx([2])


def test_a_crs_that_names_a_remote_grid_is_refused(sound, url):
    for use in uses(sound, sound, crs=f"+proj=utm +zone=32 +ellps=GRS80 +nadgrids={url}/grid.tif"):
        assert "names a file on another computer" in problems(use)


@pytest.mark.parametrize("beside", ["a.tif.ovr", "a.tif.msk", "a.aux", "a.tif.aux.xml", "a tag"])
def test_overviews_and_masks_elsewhere_are_not_opened_and_nothing_is_written(tmp_path, sound, url, beside):
    tif, remote = geotiff(tmp_path / "a.tif", [[1, 3]], dtype="uint8"), f"/vsicurl/{url}/{beside[2:]}.tif"
    assert raster_facts(tif).plain
    if beside == "a tag":
        with rasterio.open(tif, "r+") as file:
            file.update_tags(ns="OVERVIEWS", OVERVIEW_FILE="X" * len(remote))
        tif.write_bytes(tif.read_bytes().replace(b"X" * len(remote), remote.encode()))
    elif beside.endswith(".xml"):
        named = f"<Metadata domain='OVERVIEWS'><MDI key='OVERVIEW_FILE'>{remote}</MDI></Metadata>"
        scaled = "<PAMRasterBand band='1'><Scale>5</Scale></PAMRasterBand>"
        (tmp_path / beside).write_text(f"<PAMDataset>{named}{scaled}</PAMDataset>")
    else:
        (tmp_path / beside).write_text(vrt(remote))
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert [use()["stock"][0] for use in uses(tif, sound)] == pytest.approx([2, 2, 2])
    assert not raster_facts(tif).plain
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_world_file_is_not_read_and_notes_are_not_written_through_a_link(tmp_path, mine, link):
    tif = geotiff(tmp_path / "a.tif", np.ones((2, 2)), transform=None)
    (tmp_path / "a.tfw").write_text(f"100\n0\n0\n-100\n{WEST}\n{NORTH}\n")
    assert "a world file beside it is not read" in problems(lambda: cells(tif))
    link(geotiff(tif, [[1]]).with_name("a.tif.aux.xml"), mine / "keep.txt")
    assert len(cells(tif)) == len(raster_facts(tif).bands) == 1


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_not_waited_on(tmp_path, sound):
    for name in ("pipe.tif", "sound.tif.aux.xml", "sound.tif.msk", "sound.tif.ovr"):
        os.mkfifo(tmp_path / name)
    assert "no such file" in problems(lambda: cells(tmp_path / "pipe.tif"))
    assert len(cells(sound)) == len(raster_facts(sound).bands) == 1
