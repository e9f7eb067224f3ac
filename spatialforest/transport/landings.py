"""Forest units on the map: which one a site stands in, and where a unit's wood meets the road."""

import geopandas as gpd
import numpy as np
import shapely

from spatialforest.core import Floats, Ints, least_by, starts
from spatialforest.transport.network import Network
from spatialforest.transport.plane import Plane
from spatialforest.transport.polylines import at
from spatialforest.transport.segments import Segments
from spatialforest.transport.settings import ROAD

_NEAR_KM = 10  # over which the scale of the plane is as good as constant


def home_units(sites: gpd.GeoSeries, areas: gpd.GeoSeries) -> tuple[Ints, Floats]:
    """The area that each site stands in (the smallest, if several) or else is nearest to, and the km to it."""
    plane = Plane.of(areas)
    shapes, points = plane.project(areas), plane.points(sites)
    home, km = np.zeros(len(sites), dtype=np.intp), np.full(len(sites), np.inf)
    area, site = shapely.STRtree(shapely.points(points)).query(shapes, predicate="intersects")
    smallest = least_by(site, shapely.area(shapes)[area])
    home[site[smallest]], km[site[smallest]] = area[smallest], 0

    outside = np.flatnonzero(km > 0)
    if len(outside):
        is_point = shapely.get_dimensions(shapes) == 0
        outlines, owner = shapely.get_parts(np.where(is_point, shapes, shapely.boundary(shapes)), return_index=True)
        xy, outline = shapely.get_coordinates(outlines, return_index=True)
        twice = 1 + is_point[owner[outline]]  # a point is a segment of no length
        xy, outline = np.repeat(xy, twice, axis=0), np.repeat(outline, twice)
        hits = Segments(plane, xy, np.flatnonzero(~starts(outline)) - 1).nearest(points[outside]).renumbered(outside)
        home[hits.point], km[hits.point] = owner[outline[hits.segment]], hits.km
    return home, km


def landing_points(network: Network, areas: gpd.GeoSeries) -> Floats:
    """Where each area's wood sets out: on the road inside it that is nearest its centre, or else at the centre."""
    shapes = network.plane.project(areas)
    on_plane = np.isfinite(shapely.bounds(shapes)).all(axis=1)
    shapes = np.where(on_plane, shapes, np.array(None))
    broken = on_plane & ~shapely.is_valid(shapes)  # another projection may fold a thin spike
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure")
    centres = shapely.centroid(shapes)
    points = np.column_stack([shapely.get_x(centres), shapely.get_y(centres)])
    if ROAD not in network.segments:
        return points

    roads = network.segments[ROAD]
    shapely.prepare(shapes)
    # Where the road that is nearest to the centre lies wholly inside, none that is further off need be looked at.
    near, far_enough = roads.nearest(points, _NEAR_KM), np.full(len(shapes), np.inf)
    near = near[shapely.contains(shapes[near.point], roads.lines(np.searchsorted(roads.first, near.segment)))]
    far_enough[near.point] = near.km
    area, segment, inside = roads.meeting(shapes, points, far_enough)
    crossing = ~shapely.contains(shapes[area], inside)
    whole = roads.closest(points, area, segment)
    # Clipping to a detailed outline is slow, so clip only what could beat the best segment that lies wholly inside.
    best = np.full(len(shapes), np.inf)
    np.minimum.at(best, area[~crossing], whole.km[~crossing])
    rival = whole.km <= best[area]
    area, inside, crossing = area[rival], inside[rival], crossing[rival]
    inside[crossing] = shapely.intersection(inside[crossing], shapes[area[crossing]])

    parts, owner = shapely.get_parts(inside, return_index=True)
    xy, part = shapely.get_coordinates(parts, return_index=True)
    first = np.flatnonzero(~starts(part)) - 1
    hits = Segments(network.plane, xy, first).closest(points, area[owner[part[first]]], np.arange(len(first))).nearest()
    points[hits.point] = at(xy, hits.position)
    return points
