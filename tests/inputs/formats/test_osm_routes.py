"""Where a timber lorry may go, by the freight that it pays. Each figure is a geodesic length at 0.08 a km."""

import bz2
import gzip
from contextlib import chdir

import geopandas as gpd
import osmium
import pytest

import spatialforest as sf
from spatialforest.inputs.formats.osm.extract import read_osm
from spatialforest.inputs.formats.request import Request
from tests.studies import problems

THROUGH, ROUND = (pytest.approx(freight, abs=0.0005) for freight in (4.458, 17.216))  # 55.7 km and 215.2 km


def tagged(tags):
    return "".join('<tag k="{}" v="{}"/>'.format(*tag.split("=")) for tag in tags.split())


def node(number, lon, lat, tags="", more='version="1"'):
    return f'<node id="{number}" {more} lon="{lon}" lat="{lat}">{tagged(tags)}</node>'


def way(number, nodes, tags="highway=primary", more='version="1"'):
    refs = "".join(f'<nd ref="{ref}"/>' for ref in nodes)
    return f'<way id="{number}" {more}>{refs}{tagged(tags)}</way>'


def short_cut(tags="highway=service", barrier="", at=6):
    """A road north from node 1 to node 4, whose middle is way 104, and a long way round by node 5."""
    places = {1: (25, 62), 2: (25, 62.2), 6: (25, 62.205), 3: (25, 62.21), 4: (25, 62.5), 5: (27, 62.25)}
    nodes = [node(number, *place, barrier * (number == at)) for number, place in places.items()]
    return [*nodes, way(101, [1, 2]), way(102, [3, 4]), way(103, [1, 5, 4]), way(104, [2, 6, 3], tags)]


def xml(objects, encoding="UTF-8"):
    return "\n".join([f'<?xml version="1.0" encoding="{encoding}"?>', '<osm version="0.6">', *objects, "</osm>"])


def written(folder, objects, name="roads.osm"):
    path, content = folder / name, xml(objects).encode()
    if path.suffix == ".pbf":
        with chdir(folder), osmium.SimpleWriter(osmium.io.File("made", "osh.pbf")) as writer:  # it needs an ASCII path
            osmium.apply(osmium.io.Reader(osmium.io.FileBuffer(content, "osm")), writer)
        return (folder / "made").replace(path)
    path.write_bytes({".gz": gzip.compress, ".bz2": bz2.compress}.get(path.suffix, bytes)(content))
    return path


def site(place, **fields):
    return gpd.GeoDataFrame(fields, geometry=gpd.points_from_xy([place[0]], [place[1]]), index=[0], crs=4326)


def study(path, mill=(25, 62), market=(25, 62.5), **more):
    mills, markets = site(mill, capacity=1, cost=50), site(market, demand=1, price=200)
    return sf.Study(mills=mills, markets=markets, network=path, **more)


def freight(built):
    return 0.08 * built.routes()["km"].item()


@pytest.fixture(params=["sorted", "streamed in small parts"])
def _either_reading(request, monkeypatch):
    if request.param != "sorted":
        monkeypatch.setattr("spatialforest.inputs.formats.osm.extract.SORTED_UP_TO", 0)
        monkeypatch.setattr("spatialforest.inputs.formats.osm.parts.PART_BYTES", 100)


@pytest.mark.parametrize(
    ("tags", "north", "south"),
    [
        *((tags, ROUND, ROUND) for tags in ("access=emergency", "access=psv;emergency", "motor_vehicle=military")),
        *((tags, ROUND, ROUND) for tags in ("access=yes vehicle=bus", "access:hgv=no", "access=no hgv=unknown")),
        *((tags, ROUND, ROUND) for tags in ("smoothness=impassable", "service=emergency_access")),
        ("access=agricultural forestry=no", ROUND, ROUND),
        ("oneway=yes hgv:forward=no", ROUND, ROUND),
        *((f"access={value}", THROUGH, THROUGH) for value in ("private", "destination", "delivery", "agricultural")),
        ("access=no vehicle=agricultural;forestry", THROUGH, THROUGH),
        ("access=emergency;forestry", THROUGH, THROUGH),
        ("access=emergency hgv=yes", THROUGH, THROUGH),
        ("motor_vehicle=no forestry=yes", THROUGH, THROUGH),
        ("hgv=no hgv:conditional=yes@forestry", THROUGH, THROUGH),
        ("service=emergency_access motor_vehicle=forestry", THROUGH, THROUGH),
        ("smoothness=very_horrible", THROUGH, THROUGH),
        ("oneway:hgv=yes", THROUGH, ROUND),
        ("oneway:hgv=-1", ROUND, THROUGH),
        ("oneway:motor_vehicle=yes", THROUGH, ROUND),
        ("oneway=yes oneway:hgv=no", THROUGH, THROUGH),
        ("oneway=yes hgv:backward=yes", THROUGH, THROUGH),
        ("oneway=yes hgv=yes forestry=yes", THROUGH, ROUND),
        ("hgv:forward=no", ROUND, THROUGH),
        ("motor_vehicle:forward=no", ROUND, THROUGH),
        ("access:backward=no", THROUGH, ROUND),
        ("vehicle:forward=no hgv=yes", THROUGH, THROUGH),
        ("hgv=no hgv:forward=yes", THROUGH, ROUND),
    ],
)
def test_a_roads_tags(tags, north, south, tmp_path):
    path = written(tmp_path, short_cut(f"highway=service {tags}"))
    assert (freight(study(path)), freight(study(path, (25, 62.5), (25, 62)))) == (north, south)


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        *((f"barrier={kind}", ROUND) for kind in ("block", "bollard", "jersey_barrier", "cycle_barrier", "yes")),
        *((f"barrier=gate {tag}", ROUND) for tag in ("access=no", "hgv=no", "motor_vehicle=emergency")),
        ("barrier=bollard foot=yes", ROUND),
        *((f"barrier={kind}", THROUGH) for kind in ("gate", "lift_gate", "cattle_grid", "toll_booth")),
        ("barrier=gate access=private locked=yes", THROUGH),
        ("barrier=gate access=no forestry=yes", THROUGH),
        ("barrier=gate access=no motor_vehicle=forestry", THROUGH),
        ("barrier=bollard hgv=yes", THROUGH),
    ],
)
@pytest.mark.parametrize("at", [6, 2], ids=["inside a way", "where two ways meet"])
def test_a_barrier(tags, expected, at, tmp_path):
    built = study(written(tmp_path, short_cut(barrier=tags, at=at)))
    assert (freight(built), built.check()) == (expected, [])


def test_a_road_is_open_up_to_its_barrier_and_a_railway_beyond_it(tmp_path):
    path = written(tmp_path, short_cut(barrier="barrier=block"))
    assert freight(study(path, market=(25, 62.204))) == pytest.approx(0.08 * 0.204 * 111.456, abs=0.001)
    path = written(tmp_path, short_cut("highway=service railway=rail", "barrier=block"))
    assert read_osm(Request(path)).frame.query("id == '104'")["mode"].tolist() == ["road", "road", "rail"]


@pytest.mark.parametrize(
    "tags", ["route=ferry hgv=destination", "route=ferry vehicle=delivery;forestry", "route=shuttle_train hgv=yes"]
)
def test_a_crossing_that_takes_lorries(tags, tmp_path):
    assert freight(study(written(tmp_path, short_cut(tags)))) == THROUGH


@pytest.mark.parametrize(
    ("tags", "kinds"),
    [
        ("route=ferry", ["ferry"]),
        ("route=ferry access=yes foot=yes", ["ferry"]),
        ("route=shuttle_train motorcar=yes", ["shuttle_train"]),
        ("route=ferry motor_vehicle=no", []),
        ("route=ferry motorcar=no", []),
        ("route=ferry disused=yes", []),
    ],
)
def test_a_crossing_that_wants_only_a_tag_is_a_closed_link(tags, kinds, tmp_path):
    path = written(tmp_path, short_cut(f"{tags} name=Lossi"))
    rows = read_osm(Request(path)).frame.query("id == '104'")[["name", "mode", "kind", "oneway"]]
    assert rows.to_numpy().tolist() == [["Lossi", "road", kind, "closed"] for kind in kinds]
    assert freight(study(path)) == ROUND


def test_an_edit_opens_a_closed_ferry(tmp_path):
    edit = {"layer": "network", "ids": ["104"], "set": {"oneway": "no"}}
    assert freight(study(written(tmp_path, short_cut("route=ferry")), edits=[edit])) == THROUGH


@pytest.mark.parametrize("tags", ["route=ferry", "highway=footway"])
def test_a_file_with_nothing_open_is_refused(tags, tmp_path):
    path = written(tmp_path, [node(1, 25, 62), node(2, 25, 62.5), way(1, [1, 2], tags)])
    assert "no road, railway or fairway" in problems(lambda: study(path))


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.usefixtures("_either_reading")
def test_two_nodes_at_one_place_do_not_join_a_bridge_to_the_road_below(order, tmp_path):
    places = [(25, 62), (25, 62.25), (25, 62.5), (24, 62.25), (25, 62.25), (26, 62.25)]
    nodes = [node(number, *place) for number, place in enumerate(places, 1)]
    objects = [*nodes, way(101, [1, 2, 3]), way(102, [4, 5, 6]), way(103, [3, 4])][::order]
    built = study(written(tmp_path, objects), market=(26, 62.25))
    built.save(tmp_path / "copy")
    assert [freight(built), freight(sf.load(tmp_path / "copy"))] == pytest.approx([17.475] * 2, abs=0.0005)


@pytest.mark.parametrize(("joint", "expected"), [([], ROUND), ([way(105, [3, 7])], THROUGH)])
def test_ways_that_end_at_one_place_join_only_by_a_way_between_their_nodes(joint, expected, tmp_path):
    objects = [*short_cut()[:-1], node(7, 25, 62.21), way(104, [2, 7]), *joint]
    assert freight(study(written(tmp_path, objects))) == expected


def test_the_order_of_the_file_changes_no_link(tmp_path):
    objects = [*short_cut(barrier="barrier=block"), node(7, 25, 62.21), way(105, [5, 7])]
    one, other = (read_osm(Request(written(tmp_path, objects[::order]))).frame.to_wkb() for order in (1, -1))
    assert one.equals(other)


@pytest.mark.parametrize("name", ["roads.osm", "roads.osm.gz", "roads.osm.bz2", "roads.osm.pbf"])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    "later",
    [
        way(104, [], "", 'version="2" visible="false"'),
        way(104, [2, 6, 3], more='version="2" visible="false"'),
        way(104, [2, 6, 3], "highway=footway", 'version="2"'),
        way(104, [2, 6, 3], "natural=tree_row", 'version="2"'),
        node(6, 25, 62.205, "barrier=block", 'version="2"'),
    ],
    ids=["deleted", "deleted with its tags", "now a path", "now no way at all", "now blocked"],
)
def test_only_the_last_version_counts(later, order, name, tmp_path):
    assert freight(study(written(tmp_path, [*short_cut(), later][::order], name))) == ROUND


@pytest.mark.parametrize("name", ["roads.osm", "roads.osm.pbf"])
@pytest.mark.usefixtures("_either_reading")
def test_a_node_that_was_moved_and_is_a_barrier_no_longer(name, tmp_path):
    objects = [node(6, 24, 62, "barrier=block"), way(104, [2, 5, 3])]
    objects += [each.replace('version="1"', 'version="2"') for each in short_cut()]
    assert freight(study(written(tmp_path, objects, name))) == THROUGH


def test_a_barrier_that_overpass_repeats_without_its_tags(tmp_path):
    objects = [each.replace('version="1"', "") for each in (node(6, 25, 62.205), *short_cut(barrier="barrier=block"))]
    assert [freight(study(written(tmp_path, objects[::order]))) for order in (1, -1)] == [ROUND, ROUND]


@pytest.mark.parametrize("name", ["roads.osm", "roads.osm.gz", "roads.osm.bz2"])
@pytest.mark.parametrize("edit", [way(9, [1, 4], more="action = 'delete'"), node(-1, 25, 63) + way(-2, [1, -1])])
def test_an_editors_draft_is_refused_in_any_packing(edit, name, tmp_path):
    message = problems(lambda: study(written(tmp_path, [*short_cut(), edit], name)))
    assert message.startswith(f"{name}: it holds changes from an editor")


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be", "utf-8-sig", "windows-1251"])
@pytest.mark.parametrize("truthful", [True, False])
@pytest.mark.usefixtures("_either_reading")
def test_any_encoding(encoding, truthful, tmp_path):
    declared = encoding if encoding.startswith("windows") else "UTF-16" if truthful else "UTF-8"
    path = tmp_path / "roads.osm"
    path.write_bytes(xml(short_cut("highway=service name=Лесная"), declared).encode(encoding))
    assert freight(study(path)) == THROUGH
    assert read_osm(Request(path)).frame["name"].dropna().tolist() == ["Лесная"]
    path.write_bytes(xml([*short_cut(), way(9, [1, 4], more="action='delete'")], declared).encode(encoding))
    assert "such as JOSM" in problems(lambda: study(path))


@pytest.mark.parametrize("name", ["Straße 林.osm", "Straße 林.osm.gz", "Straße 林.osm.pbf"])
@pytest.mark.usefixtures("_either_reading")
def test_a_path_that_is_not_ascii_never_reaches_the_library(name, tmp_path, monkeypatch):
    path = written(tmp_path, ["<!-- " + way(9, [1, 4]) * 5 + " -->", *short_cut(barrier="barrier=block")], name)
    monkeypatch.delattr("osmium.io.File")
    assert freight(study(path)) == ROUND


@pytest.mark.parametrize("name", ["roads.osm", "roads.osm.gz", "roads.osm.bz2", "roads.osm.pbf"])
@pytest.mark.usefixtures("_either_reading")
def test_a_download_that_was_cut_short_is_refused(name, tmp_path):
    path = written(tmp_path, short_cut(), name)
    path.write_bytes(path.read_bytes()[:-9])
    assert "Download it again" in problems(lambda: study(path))


def test_a_way_that_lacks_its_first_node_is_counted(tmp_path):
    built = study(written(tmp_path, [*short_cut(), way(105, [99, 2, 5])]))
    assert built.check() == ["roads.osm: 1 way with nodes that are not in the file: only the rest of each is used."]
