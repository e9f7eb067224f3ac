"""OpenStreetMap extracts, as networks of the ways that freight can take."""

import re
import struct
from collections import Counter
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd

from spatialforest.core import EXAMPLES, StudyError, counted, listing
from spatialforest.inputs.formats.osm.limits import Limits, limits_of, road_class
from spatialforest.inputs.formats.osm.lines import Vertices, lines_of
from spatialforest.inputs.formats.osm.parts import DRAFT, parts, unreadable
from spatialforest.inputs.formats.osm.tags import ROADS, stops_lorries, untagged_crossing, uses
from spatialforest.inputs.formats.request import Cells, Request, check_bytes

if TYPE_CHECKING:
    import osmium

SORTED_UP_TO = 1 << 25  # bytes of a file. Sorting takes up to some twenty times that in memory
_COLUMNS = ["id", "name", "mode", "kind", "oneway"]
_BESIDES_ROADS = ("railway", "waterway", "route")
_VERSIONED = re.compile(rb"<(?:node|way)\s[^>]*version\s*=")
_HIDDEN = re.compile(rb"""visible\s*=\s*["']false""")
_UNLIMITED = Limits()
_WKB_HEADER = 9  # bytes before a line's coordinates


@dataclass(frozen=True, slots=True)
class _Way:
    rows: list[tuple[str | None, ...]]  # one for each link that it is
    nodes: bytes  # 64-bit ids
    xy: bytes  # pairs of doubles
    limits: Limits  # of its road


class _Found:
    """The ways and barriers of a file. The library calls `node` and `way`."""

    def __init__(self, request: Request) -> None:
        import osmium

        self.ways: dict[int, _Way] = {}
        self.barriers: set[int] = set()
        self.repeats = False  # whether a way has come twice
        self._request, self._factory, self._all_nodes = request, osmium.geom.WKBFactory(), osmium.geom.ALL
        self._faults = osmium.InvalidLocationError, RuntimeError
        places = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        places.ignore_errors()
        barriers, routes = osmium.filter.KeyFilter("barrier"), osmium.filter.KeyFilter("highway", *_BESIDES_ROADS)
        barriers.enable_for(osmium.osm.NODE)
        routes.enable_for(osmium.osm.WAY)
        self.filters: tuple[Any, ...] = routes, places, barriers

    def node(self, node: "osmium.osm.Node") -> None:
        if node.visible and stops_lorries(dict(iter(node.tags))):
            self.barriers.add(node.id)

    def way(self, way: "osmium.osm.Way") -> None:
        self.repeats |= way.id in self.ways
        if not way.visible or not (way.tags.get("highway") in ROADS or any(key in way.tags for key in _BESIDES_ROADS)):
            return
        tags = dict(iter(way.tags))
        links = [*uses(tags), *([("road", tags["route"], "closed")] if untagged_crossing(tags) else [])]
        if not links or not (nodes := [node.ref for node in way.nodes]):
            return
        if min(nodes) < 0:  # drawn in an editor, and the library keeps no place for it
            raise StudyError(DRAFT)
        rows = [(str(way.id), tags.get("name") or tags.get("ref"), *link) for link in links]
        limited = self._request.for_trucks and any(mode == "road" for mode, *_ in links)
        limits = limits_of(tags) if limited else _UNLIMITED
        self.ways[way.id] = _Way(list(rows), struct.pack(f"<{len(nodes)}q", *nodes), self._places(way), limits)
        self._request.check_rows(len(self.ways))

    def _places(self, way: "osmium.osm.Way") -> bytes:
        try:
            return bytes.fromhex(self._factory.create_linestring(way, self._all_nodes))[_WKB_HEADER:]
        except self._faults:  # some of its nodes are absent, or it has only one
            places = [(node.lon, node.lat) if node.location.valid() else (np.nan, np.nan) for node in way.nodes]
            return np.array(places).tobytes()


def read_osm(request: Request) -> Cells:
    """A way that runs off the edge of the extract is kept as far as it is there."""
    import osmium

    check_bytes(size := request.path.stat().st_size)
    try:
        found = (_streamed(request) if size > SORTED_UP_TO else None) or _sorted(request)
    except StudyError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise unreadable(error) from error
    ways = [found.ways[number] for number in sorted(found.ways)]
    links = pd.DataFrame(list(chain.from_iterable(way.rows for way in ways)), columns=_COLUMNS)
    owners = [way for way in ways for _ in way.rows]
    if request.for_trucks:
        links = _with_limits(links, [way.limits for way in owners])
    vertices = _vertices(owners)
    lines, link = lines_of(vertices, (links["mode"] == "road").to_numpy(), found.barriers)
    request.check_rows(len(lines))
    frame = gpd.GeoDataFrame(links.iloc[link].reset_index(drop=True), geometry=lines, crs="EPSG:4326")
    if (frame["oneway"] == "closed").all():
        raise StudyError("it has no road, railway or fairway that freight can take. Give an extract that has some.")
    incomplete = links.iloc[np.unique(vertices.link[np.isnan(vertices.xy[:, 0])])]
    cut = incomplete["id"][incomplete["oneway"] != "closed"].nunique()
    remarks = [f"{counted(cut, 'way')} with nodes that are not in the file: only the rest of each is used."] * bool(cut)
    return Cells(frame.assign(exact_ends=True), ["OpenStreetMap"], remarks + _unread(found.ways), "link")


def _with_limits(links: pd.DataFrame, limits: list[Limits]) -> pd.DataFrame:
    """A railway or a waterway has its mode for a class, and none of the limits of a road that shares its way."""
    road = links["mode"] == "road"
    return links.assign(
        **{"class": links["kind"].map(road_class).where(road, links["mode"])},
        max_speed=np.where(road, [each.kmh for each in limits], np.nan),
        max_weight=np.where(road, [each.tonnes for each in limits], np.nan),
    )


def _unread(ways: dict[int, _Way]) -> list[str]:
    """One remark on the tags that could not be read. Weights come first, since they may close a road."""
    faulty = {number: way.limits.unread for number, way in sorted(ways.items(), reverse=True) if way.limits.unread}
    if not faulty:
        return []
    uses_of = Counter(chain.from_iterable(faulty.values()))
    first = {tag: number for number, tags in faulty.items() for tag in tags}
    tags = sorted(uses_of, key=lambda tag: ("weight" not in tag, -uses_of[tag], tag))
    examples = listing([f'"{tag[:60]}" (way {first[tag]})' for tag in tags], EXAMPLES)
    remark = (
        f"{counted(len(faulty), 'way')} with a speed, weight or surface that cannot be read, and so sets no limit: "
        f"{examples}. To give one, set max_speed or max_weight in an edit that picks the way's id."
    )
    return [remark]


def _sorted(request: Request) -> _Found:
    """The last version of each object, whatever their order in the file."""
    import osmium

    found, reader, size, versioned = _Found(request), osmium.MergeInputReader(), 0, False
    for part, form in parts(request):
        check_bytes(size := size + len(part))
        reader.add_buffer(part, form)
        versioned = versioned or form == "pbf" or bool(_VERSIONED.search(part))
    # The Overpass API may give a node twice with no version, once without its tags. Then neither replaces the other.
    reader.apply(*found.filters, found, simplify=versioned)
    return found


def _streamed(request: Request) -> _Found | None:
    """With little memory, or None if the file turns out to hold old versions.

    It takes two passes, since the Overpass API puts the ways before their nodes.
    """
    import osmium

    found = _Found(request)
    for kind in (osmium.osm.NODE, osmium.osm.WAY):
        for part, form in parts(request):
            with osmium.io.Reader(osmium.io.FileBuffer(part, form), kind) as reader:
                if reader.header().has_multiple_object_versions or _HIDDEN.search(part):
                    return None
                osmium.apply(reader, *found.filters, found)
            if found.repeats:
                return None
    return found


def _vertices(ways: list[_Way]) -> Vertices:
    node = np.frombuffer(b"".join(way.nodes for way in ways), dtype=np.int64)
    xy = np.frombuffer(b"".join(way.xy for way in ways)).reshape(-1, 2)
    counts = np.array([len(way.nodes) // node.itemsize for way in ways], dtype=np.intp)
    return Vertices(np.repeat(np.arange(len(ways)), counts), node, xy)
