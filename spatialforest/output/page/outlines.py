"""Shapes as Leaflet takes them, and the countries behind a map."""

import gzip
from importlib.resources import files
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

Shapes = NDArray[np.object_]
MOST_VERTICES = 60_000  # in one layer, before it is simplified


def coordinates(shapes: Shapes) -> list[Any]:
    """Each shape as Leaflet takes it: a point as [lat, lon], and any other as a list of its lines or rings."""
    if shapely.is_missing(shapes).all():
        return [[] for _ in shapes]
    west, south, east, north = shapely.total_bounds(shapes)
    tolerance = max(east - west, north - south) / 100_000
    for _ in range(7):
        if shapely.get_num_coordinates(shapes).sum() <= MOST_VERTICES:
            break
        simpler = shapely.simplify(shapes, tolerance, preserve_topology=False)
        shapes, tolerance = np.where(shapely.is_empty(simpler), shapes, simpler), tolerance * 2
    dimensions = shapely.get_dimensions(shapes)
    parts, owner = shapely.get_parts(np.where(dimensions == 2, shapely.boundary(shapes), shapes), return_index=True)
    digits = 4 if max(east - west, north - south) > 5 else 6
    points = shapely.get_coordinates(parts)[:, ::-1].round(digits)
    nested: list[Any] = [[] for _ in shapes]
    for number, line in zip(owner, np.split(points, np.cumsum(shapely.get_num_coordinates(parts))[:-1]), strict=False):
        nested[number] = line[0].tolist() if dimensions[number] == 0 else [*nested[number], line.tolist()]
    return nested


def land(west: float, south: float, east: float, north: float) -> list[Any]:
    """The countries in and around the study's extent."""
    stored = gzip.decompress((files("spatialforest.output.page") / "assets" / "countries.wkb.gz").read_bytes())
    world = shapely.get_parts(shapely.from_wkb(stored))
    copies = np.concatenate(
        [shapely.transform(world, lambda xy, turn=turn: np.add(xy, [turn, 0])) for turn in (-360, 0, 360)]
    )
    margin = max(east - west, 3 * (north - south), 5)  # a screen is wide, and Mercator stretches the north
    wide = min(margin, max(360 - (east - west), 0) / 2)
    near = shapely.clip_by_rect(copies, west - wide, max(south - margin, -85), east + wide, min(north + margin, 85))
    near = near[shapely.get_dimensions(near) == 2]
    near = near[~shapely.is_empty(near)]
    return coordinates(near)
