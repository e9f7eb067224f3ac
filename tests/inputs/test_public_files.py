"""Public files that were made for something else serve as they are. Capacities, demand, prices and cut are assumed."""

import shutil
import tomllib

import pytest

import spatialforest as sf
from tests.studies import PUBLIC_DATA, british_columbia, needs_public_data

pytestmark = needs_public_data
US = PUBLIC_DATA / "us-mills"


def test_the_us_mill_list_and_forest_grids():
    register, northwest = {"path": US / "Mills_Dataset.xlsx"}, {"STATE": ["WA", "OR"]}
    cells = {
        "columns": {"x": "G5km_Lon", "y": "G5km_Lat", "allowable_cut": "Area_km2"},
        "scale": {"allowable_cut": 200},
    }
    roads = US / "pacific_northwest_osm_network.gpkg"
    study = sf.Study(
        mills=register | {"where": northwest, "columns": {"id": "Mill_ID_U"}, "defaults": {"capacity": 40_000}},
        markets=register
        | {
            "where": northwest | {"Mill_ID_U": {"min": 1}, "LAT": {"min": 48.7}},
            "columns": {"id": "Mill_ID_U"},
            "defaults": {"demand": 1e5, "price": 200},
        },
        forests=[cells | {"path": path, "defaults": {"stock": 300}} for path in sorted(US.glob("G5km*.xlsx"))],
        network=[{"path": roads, "layer": "roads"}, {"path": roads, "layer": "railways", "mode": "rail"}],
        wood={"max_haul_km": 20},
    )
    result = study.run()
    assert (len(result.mills), len(result.forests)) == (127 + 190, 7_012 + 9_064)  # as the files' sources count them
    assert result.summary["output"][0] == pytest.approx(1e5 * len(result.markets))


def test_natural_earths_railways_in_british_columbia(tmp_path):
    layers = tomllib.loads((british_columbia(tmp_path) / "study.toml").read_text())["layers"]
    layers["network"][1] = {
        "path": PUBLIC_DATA / "natural-earth" / "railroads_bc_pacific_northwest.gpkg",
        "mode": "rail",
    }
    study = sf.Study(**layers | {"forests": None})
    assert any("rail network is in" in warning and "node_crossings" in warning for warning in study.check())
    assert study.set({"transport.node_crossings": True}).run().routes["modes"].str.contains("rail").any()


@pytest.mark.parametrize(
    ("folder", "roles"),
    [
        (
            "british-columbia",
            {"mills": ["canada_sawmills"], "markets": ["cities"], "forests": ["natural_resource_regions"]},
        ),
        ("us-mills", {"mills": ["Mills_Dataset"], "forests": ["G5km_OutputSummary_OR", "G5km_OutputSummary_WA"]}),
    ],
)
def test_init_tells_what_they_are(folder, roles, tmp_path, command):
    for path in (PUBLIC_DATA / folder).iterdir():
        if "all_types" not in path.name:  # a second list of mills, which is as good a guess as the first
            shutil.copyfile(path, tmp_path / path.name)
    command("init", tmp_path)
    layers = tomllib.loads((tmp_path / "study.toml").read_text())["layers"]
    assert [source["mode"] for source in layers.pop("network")] == ["road", "rail"]
    listed = {name: sources if isinstance(sources, list) else [sources] for name, sources in layers.items()}
    assert {name: [each["path"].partition(".")[0] for each in sources] for name, sources in listed.items()} == roles
