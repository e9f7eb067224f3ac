"""The wood supply of a site, as the panel and Processing ask for it."""

import geopandas as gpd
import pytest

from tests.plugin_bridge.test_requests import as_held, ask

SITE = {"at": [25.0, 62.95], "product": "logs", "volume": 600_000, "competitors": False}
CUT = 300_000 + 150_000 + 80_000  # the valley's three forests


@pytest.fixture
def study(valley, tmp_path):
    return as_held(ask("open", path=valley / "study.toml", copies=tmp_path / "copies"))


def shortfall(study, out):
    (result,) = ask("supply", study=study, out=out, **SITE)["results"]
    return gpd.read_file(result["file"], layer="sites")["shortfall"].item()


def test_the_next_site_follows_the_studys_what_ifs_and_settings(study, tmp_path):
    assert ask("wood_kinds", study=study)["kinds"] == [{"id": "logs", "name": "logs", "unit": "m³"}]
    assert shortfall(study, tmp_path / "a") == pytest.approx(600_000 - CUT)
    closed = study | {"what_if": [{"layer": "forests", "ids": ["fell"], "remove": True}]}
    assert shortfall(closed, tmp_path / "b") == pytest.approx(600_000 - CUT + 80_000)
    assert shortfall(study, tmp_path / "c") == pytest.approx(600_000 - CUT)
    near = study | {"what_if": [{"settings": {"wood.max_haul_km": 20}}]}
    assert shortfall(near, tmp_path / "d") == pytest.approx(600_000 - 150_000)


def test_processing_gets_a_grid_with_its_page(valley, tmp_path):
    study = {"path": valley / "study.toml", "layers": {}, "settings": {}, "assignments": [], "scenario": ""}
    asked = SITE | {"at": None, "grid_km": 40}
    (result,) = ask("supply_file", asked=asked, out=tmp_path / "out", **study)["results"]
    assert "cells" in [layer["name"] for layer in result["layers"] if layer["shown"]]
    assert (tmp_path / "out" / "map.html").exists()
