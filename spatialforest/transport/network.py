"""From lines to a network: where they join, and where a site gets on."""

from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from spatialforest.core import Bools, Floats, Ints, StudyError, among, digest, floats, given_or, ratio, starts, total_by
from spatialforest.transport.access import TOUCHING_KM, Transfers, through_nodes, transfers_on
from spatialforest.transport.levels import one_above_another, upper_levels
from spatialforest.transport.plane import Plane
from spatialforest.transport.polylines import at
from spatialforest.transport.segments import Hits, Segments
from spatialforest.transport.settings import Transport


def capacity_of(rows: pd.DataFrame | None) -> Floats:
    """The tonnes a year that each link or terminal can take."""
    if rows is None or "capacity" not in rows:
        return np.full(0 if rows is None else len(rows), np.inf)
    return given_or(floats(rows["capacity"]), np.inf)


class Network:
    """The layout of a network, with no prices. Its arrays have one item a vertex unless they say otherwise.

    How its lines join is worked out on first use, which a study whose routes are cached never comes to.
    """

    def __init__(self, links: gpd.GeoDataFrame, terminals: gpd.GeoDataFrame | None, settings: Transport) -> None:
        shut = (links["oneway"] == "closed") | (capacity_of(links) == 0)
        terminals = None if terminals is None else terminals[capacity_of(terminals) != 0]
        if shut.all():
            raise StudyError('Every link of the network is closed. Open some, with oneway = "no" or a capacity.')
        self.closed, links = links.take(np.flatnonzero(shut)), links[~shut] if shut.any() else links
        self.links, self.terminals, self.settings = links, terminals, settings
        self.plane = Plane.of(links.geometry)
        lines, link_of_line = self.plane.project(links.geometry), np.arange(len(links))
        if (shapely.get_type_id(lines) != shapely.GeometryType.LINESTRING).any():  # else copying them all is wasted
            lines, link_of_line = shapely.get_parts(lines, return_index=True)
        self.xy: Floats
        self.line: Ints  # a link of several parts has several lines
        self.xy, self.line = shapely.get_coordinates(lines, return_index=True)
        self.link: Ints = link_of_line[self.line]
        self.height: Floats | None = None  # NaN on a line that has none
        if shapely.has_z(drawn := np.asarray(links.geometry.array)).any():
            self.height = shapely.get_coordinates(drawn, include_z=True)[:, 2]
        codes, names = pd.factorize(links["mode"], sort=True)
        self.modes: list[str] = list(names)
        self.link_mode: Ints = codes  # one a link
        self.mode: Ints = self.link_mode[self.link]

        self.first = np.flatnonzero(~starts(self.line)) - 1  # the vertex that each segment starts at
        self.step_km = np.zeros(len(self.xy))
        self.step_km[self.first + 1] = self.plane.km(*(self.xy.take(self.first + end, axis=0) for end in (0, 1)))
        self.drawn_km, given = total_by(self.link, self.step_km, len(links)), floats(links["km"])  # one a link
        self.link_km = np.where(given > 0, given, self.drawn_km)
        self.ground_km = np.cumsum(self.step_km)
        self.share = np.cumsum(ratio(self.step_km, self.drawn_km[self.link], 0.0))  # each link adds 1
        self.ends = np.flatnonzero(starts(self.line) | np.roll(starts(self.line), -1))

    @cached_property
    def key(self) -> str:
        """A digest of all that routes depend on, but the rates."""
        rules, links = self.settings, self.links
        drawn = self.plane.crs.to_wkt(), self.xy, self.line, self.link, self.mode, self.modes, self.link_km
        joined = (
            rules.tolerance_m,
            rules.node_crossings,
            rules.overpass_m,
            self.height,
            rules.transfer_km,
            floats(links["join_km"]),
            floats(links["exact_ends"]),
        )
        reach = [rules.modes[mode].max_snap_km for mode in self.modes]
        hubs = (
            ()
            if self.terminals is None
            else (self.plane.points(self.terminals.geometry), floats(self.terminals["cost"]))
        )
        return digest(*drawn, *joined, reach, self.barred, *hubs)

    @cached_property
    def barred(self) -> Bools:
        """For each link, whether it is closed in the direction that it was drawn, and against it."""
        return np.column_stack([self.links["oneway"] == "reverse", self.links["oneway"] == "yes"])

    @cached_property
    def through(self) -> Bools:
        """Whether one-way links let a load leave each vertex for the rest of its piece, and arrive from there."""
        return through_nodes(self)

    @cached_property
    def exact(self) -> Bools:
        """Whether its link joins others only at a shared vertex."""
        return np.asarray(self.links["exact_ends"].to_numpy(dtype=bool)[self.link])

    @cached_property
    def segments(self) -> dict[str, Segments]:
        """An index of each mode's segments."""
        mode = self.mode[self.first]
        return {name: Segments(self.plane, self.xy, self.first[mode == code]) for code, name in enumerate(self.modes)}

    @cached_property
    def _place(self) -> Ints:
        place = pd.factorize(self.xy.view(complex).ravel())[0]  # each place as one number
        return np.asarray(pd.factorize(place * len(self.modes) + self.mode)[0] if len(self.modes) > 1 else place)

    @cached_property
    def level(self) -> Ints:
        """How many lines of its mode pass beneath it through a vertex at the same place."""
        if self.height is None:
            return np.zeros(len(self.xy), dtype=np.intp)
        arms = np.full(len(self.xy), 2)
        arms[self.ends] = 1
        return upper_levels(self._place, self.height, arms, self.settings.overpass_m)

    @cached_property
    def node(self) -> Ints:
        """A number that the vertices of one mode at one place and level share."""
        if self.height is None:
            return self._place
        return np.asarray(pd.factorize(self._place * (self.level.max() + 1) + self.level)[0])

    def passes_over(self, hits: Hits) -> Bools:
        """Whether each hit's vertex is on a way that goes on above or beneath the place that was hit."""
        if self.height is None:
            return np.zeros(len(hits.km), dtype=bool)
        goes_on = np.bincount(self.node)[self.node[hits.point]] > 1
        apart = one_above_another(self.height[hits.point], at(self.height, hits.position), self.settings.overpass_m)
        return np.asarray(goes_on & apart)

    @cached_property
    def junctions(self) -> Ints:
        """The vertices that end a line or are shared."""
        junction = np.bincount(self.node)[self.node] > 1
        junction[self.ends] = True
        return np.flatnonzero(junction)

    @cached_property
    def joins(self) -> Floats:
        """Pairs of positions, in one mode, that are joined though they share no vertex."""
        joins = [self._ends_joined(name, self._drawn_piece) for name in self.modes]
        if self.settings.node_crossings:
            joins += [self._crossings(name) for name in self.modes]
        return np.concatenate(joins)

    @cached_property
    def piece(self) -> Ints:
        """A number that the connected lines of one mode share."""
        return self._pieces(self.joins) if len(self.joins) else self._drawn_piece

    @cached_property
    def _drawn_piece(self) -> Ints:
        return self._pieces(np.empty((0, 2)))

    @cached_property
    def piece_km(self) -> Floats:
        """The length of each piece."""
        return total_by(self.piece, self.step_km, 0)

    def _pieces(self, joins: Floats) -> Ints:
        touching = self.node[np.concatenate([np.column_stack([self.first, self.first + 1]), joins.astype(np.intp)]).T]
        adjacency = coo_array((np.ones(touching.shape[1]), tuple(touching)), shape=(self.node.max() + 1,) * 2)
        return connected_components(adjacency, directed=False)[1][self.node].astype(np.intp)

    def one_a_node(self, vertices: Ints, mode: str) -> Ints:
        """Those of `vertices` that are of `mode`, one for each node."""
        vertices = vertices[self.mode[vertices] == self.modes.index(mode)]
        return np.take(vertices, np.unique(self.node[vertices], return_index=True)[1])

    def _ends_joined(self, mode: str, piece: Ints) -> Floats:
        """Where the ends of lines join other lines.

        An end joins all lines that it touches. Across a wider gap it joins only the nearest of each piece, and its own
        piece only if it is a dead end: anything more would be a short cut past tolls and one-way links.
        """
        if self.links["exact_ends"].all() and not self.links["join_km"].any():
            return np.empty((0, 2))
        ends, tolerance = self.one_a_node(self.ends, mode), self.settings.tolerance_m / 1000
        dead_end = np.bincount(self.node)[self.node] == 1
        extra = floats(self.links["join_km"])[self.link[ends]] * dead_end[ends]
        loose = ~self.exact[ends] | (extra > 0)
        ends, reach = ends[loose], np.fmax(extra[loose], tolerance)
        hits = self.segments[mode].within(self.xy[ends], reach, lambda end, first: self._meet(ends[end], first))
        hits = hits.renumbered(ends)
        hits = hits[~self.passes_over(hits)]
        touched = hits[hits.km <= min(tolerance, TOUCHING_KM)]
        near = hits[(hits.km <= tolerance) & (dead_end[hits.point] | (piece[hits.point] != piece[hits.segment]))]
        hits = touched + near.tied(piece[near.segment]) + hits[dead_end[hits.point]].tied()
        hits = hits.nearest(self.line[hits.segment])
        return np.column_stack([hits.point, hits.position])

    def _meet(self, end: Ints, first: Ints) -> Bools:
        """Whether each end of a line is at a junction of the line that has the segment `first`."""
        node, lines = self.node[end], self.line[-1] + 1
        meet = (node == self.node[first]) | (node == self.node[first + 1])  # which settles most
        if len(rest := np.flatnonzero(~meet)):
            meeting = self.node[self.junctions] * lines + self.line[self.junctions]
            meet[rest] = among(node[rest] * lines + self.line[first[rest]], meeting)
        return np.asarray(meet)

    def _crossings(self, mode: str) -> Floats:
        here, there = self.segments[mode].crossings(self.segments[mode])
        new = (self.line[here.astype(np.intp)] < self.line[there.astype(np.intp)]) & (here % 1 + there % 1 > 0)
        return np.column_stack([here[new], there[new]])

    def snap(self, points: Floats, mode: str, km: float | None = None) -> Hits:
        """Where each point joins `mode`, within `km` or else the mode's `max_snap_km`.

        It joins at the nearest point on a line. So that a stray fragment strands nobody, it also joins each piece in
        reach that is longer than every nearer one.
        """
        km = self.settings.modes[mode].max_snap_km if km is None else km
        segments = self.segments[mode]
        hits = segments.nearest(points, km)
        on_main = self._size(hits) == self.piece_km[self.piece[segments.first]].max()
        strays = np.unique(hits.point[~on_main])
        hits = hits[~np.isin(hits.point, strays)]
        batches = np.array_split(strays, len(strays) // 200 + 1)  # a point may have thousands of segments in reach
        for batch in filter(len, batches):
            near = segments.within(points[batch], km).renumbered(batch)
            near = near.tied(self.piece[near.segment])
            near = near[np.lexsort((-self._size(near), near.km, near.point))]
            longest_yet = pd.Series(self._size(near)).groupby(near.point).cummax().to_numpy()
            as_near = near.km <= pd.Series(near.km).groupby(near.point).transform("min").to_numpy() + 1e-6
            hits += near[as_near | (self._size(near) == longest_yet)]
        position = self._at_junction(hits.position)
        return Hits(hits.point, hits.segment, position, self.plane.km(points[hits.point], at(self.xy, position)))

    def _size(self, hits: Hits) -> Floats:
        return self.piece_km[self.piece[hits.segment]]

    def _at_junction(self, position: Floats) -> Floats:
        """Positions moved to the nearest junction of their line, where that is within the tolerance."""
        after = self.junctions[np.searchsorted(self.junctions, position)]
        before = self.junctions[np.searchsorted(self.junctions, position, side="right") - 1]
        here = at(self.ground_km, position)
        nearer = np.where(here - self.ground_km[before] <= self.ground_km[after] - here, before, after)
        return np.where(np.abs(self.ground_km[nearer] - here) <= self.settings.tolerance_m / 1000, nearer, position)

    @cached_property
    def transfers(self) -> Transfers:
        """Where loads change mode."""
        return transfers_on(self)

    def distance_km(self, points: Floats, modes: list[str]) -> Floats:
        """How far each point is from the nearest line of any of `modes`."""
        km = np.full(len(points), np.inf)
        for mode in modes:
            hits = self.segments[mode].nearest(points)
            np.minimum.at(km, hits.point, hits.km)
        return km
