"""OpenStreetMap extracts, as networks of the ways that freight can take."""

import re
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import TYPE_CHECKING

import geopandas as gpd
import shapely

from spatialforest.errors import StudyError
from spatialforest.inputs.formats.reading import Cells, Request, check_bytes
from spatialforest.inputs.formats.text import blocks
from spatialforest.wording import counted

if TYPE_CHECKING:
    import osmium

_MAIN_ROADS = ["motorway", "trunk", "primary", "secondary", "tertiary"]
_ROADS = {
    *_MAIN_ROADS,
    *(f"{road}_link" for road in _MAIN_ROADS),
    *("unclassified", "residential", "living_street", "service", "road", "track"),
}
_RAILWAYS = {"rail", "narrow_gauge"}
_LORRIES = ("hgv", "motor_vehicle", "vehicle", "access")  # the first of these that a way has says if they may use it
_ALLOWED = {"yes", "designated", "permissive"}
_ONEWAY = {"yes": "yes", "true": "yes", "1": "yes", "-1": "reverse", "reverse": "reverse"}
_DRAFT = re.compile(rb"""action=["']delete|<nd ref=["']-""")
_COLUMNS = ["id", "name", "mode", "kind", "oneway"]


def uses(tags: Mapping[str, str]) -> Iterator[tuple[str, str, str]]:
    """The mode, kind and direction of each link that a way with these tags is."""
    if "yes" in {tags.get("area"), tags.get("disused"), tags.get("abandoned")}:
        return
    highway, stated = tags.get("highway", ""), tags.get("oneway", "")
    lorries = next((tags[key] for key in _LORRIES if key in tags), "")
    carries = any(tags.get(key) in _ALLOWED for key in ("hgv", "motor_vehicle", "vehicle", "motorcar"))
    if highway in _ROADS and lorries != "no":
        implied = highway == "motorway" or tags.get("junction") in {"roundabout", "circular"}
        yield "road", highway, _ONEWAY.get(stated or "yes" * implied, "no")
    elif tags.get("route") == "ferry" and lorries != "no" and (tags.get("ferry") in _ROADS or carries):
        yield "road", "ferry", _ONEWAY.get(stated, "no")
    if tags.get("railway") in _RAILWAYS:
        yield "rail", tags["railway"], "no" if highway else _ONEWAY.get(stated, "no")
    navigable = tags.get("waterway") == "fairway" or tags.get("ship") in _ALLOWED or tags.get("CEMT", "0") != "0"
    if "waterway" in tags and navigable and tags.get("ship", tags.get("access")) != "no":  # class 0 is for leisure
        yield "water", tags["waterway"], _ONEWAY.get(stated, "no")


def read_osm(request: Request) -> Cells:
    """A way that runs off the edge of the extract is kept as far as it is there."""
    import osmium

    check_bytes(request.path.stat().st_size)
    _refuse_drafts(request)
    rows: list[tuple[object, ...]] = []
    lines: list[bytes] = []
    cut, factory = 0, osmium.geom.WKBFactory()
    try:
        for way in _ways(request):
            if not (links := list(uses(dict(way.tags)))):
                continue
            try:
                pieces = [bytes.fromhex(factory.create_linestring(way))]
            except (osmium.InvalidLocationError, RuntimeError):  # some of its nodes are absent, or all are at one place
                pieces = _present_pieces(way)
                cut += not all(node.location.valid() for node in way.nodes)
            rows += [
                (str(way.id), way.tags.get("name") or way.tags.get("ref"), *link) for link in links for _ in pieces
            ]
            lines += pieces * len(links)
            request.check_rows(len(rows))
    except RuntimeError as error:
        raise StudyError(f"it cannot be read as OpenStreetMap data ({error}). Download it again.") from error
    if not rows:
        raise StudyError("it has no road, railway or fairway that freight can take. Give an extract that has some.")
    frame = gpd.GeoDataFrame(rows, columns=_COLUMNS, geometry=shapely.from_wkb(lines), crs="EPSG:4326")
    remarks = [f"{counted(cut, 'way')} with nodes that are not in the file: only the rest of each is used."] * bool(cut)
    return Cells(frame.assign(exact_ends=True), ["OpenStreetMap"], remarks, "link")


def _refuse_drafts(request: Request) -> None:
    """The library would read a way that an editor has marked as deleted, and drop one that it has drawn."""
    if request.path.suffix.lower() == ".osm" and any(_DRAFT.search(block) for block in blocks(request.path)):
        raise StudyError(
            "it holds changes from an editor such as JOSM, which cannot be read. "
            "Give the extract as it was downloaded, and make the changes as edits of the study."
        )


def _ways(request: Request) -> Iterator["osmium.osm.Way"]:
    """In two passes, since the Overpass API puts the ways before their nodes."""
    import osmium

    file = osmium.io.File(
        str(request.path), "pbf" if request.path.suffix.lower() == ".pbf" else "osm" + _packing(request)
    )
    places = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    places.ignore_errors()
    with osmium.io.Reader(file, osmium.osm.NODE) as nodes:
        osmium.apply(nodes, places)
    wanted = osmium.filter.KeyFilter("highway", "railway", "waterway", "route")
    for way in osmium.FileProcessor(file, osmium.osm.WAY).with_filter(wanted).with_filter(places):
        if isinstance(way, osmium.osm.Way):
            yield way


def _packing(request: Request) -> str:
    suffix = request.path.suffix.lower()
    return suffix if suffix in {".gz", ".bz2"} else ""


def _present_pieces(way: "osmium.osm.Way") -> list[bytes]:
    runs = groupby(way.nodes, lambda node: node.location.valid())
    pieces = [[(node.lon, node.lat) for node in nodes] for present, nodes in runs if present]
    return [shapely.LineString(points).wkb for points in pieces if len(set(points)) > 1]
