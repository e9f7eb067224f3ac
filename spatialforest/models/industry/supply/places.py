"""Where the sites are: on a grid over the forests, or where the user put them, if a site can stand there."""

import geopandas as gpd
import numpy as np
import shapely

from spatialforest.core import LONLAT, Floats, Place, Report, StudyError, counted, figure
from spatialforest.models.industry.cells import squares_over
from spatialforest.models.industry.supply.hauls import Haulier

MOST_SITES = 20_000


def grid_of(haulier: Haulier, km: float, report: Report) -> gpd.GeoDataFrame:
    """A site in the middle of each `square` that has forest in it, and can join the network."""
    plane = haulier.plane
    shapes = plane.project(haulier.forests.geometry)
    too_many = f"A grid of {km:g} km would have over {MOST_SITES:,} sites. Make it coarser."
    squares = squares_over(plane, shapely.total_bounds(shapes)[None], km, MOST_SITES, too_many)[0]
    # Shrunk a little, so that a square which only touches the forest is left out.
    inner = shapely.buffer(squares, -1e-6 * np.sqrt(shapely.area(squares)), join_style="mitre")
    squares = squares[np.unique(shapely.STRtree(inner).query(shapes, predicate="intersects")[1])]
    if not 0 < len(squares) <= MOST_SITES:
        raise StudyError(too_many if len(squares) else "A grid needs forests that cover some land. Give them polygons.")
    points = gpd.GeoSeries(shapely.centroid(squares), crs=plane.crs)
    sites = gpd.GeoDataFrame(
        {"id": (points.index + 1).astype("str"), "square": squares, "is_mill": False}, geometry=points
    )
    sites["name"] = [f"Cell {id_}" for id_ in sites["id"]]
    off = haulier.off_km(plane.points(points)) > 0
    if off.all():
        raise StudyError("No cell of the grid is near the network. Check the CRS of the forests and of the network.")
    if off.any():
        said = f"The grid leaves out {counted(int(off.sum()), 'cell')}, whose middle is too far from the network: "
        report.warn(said, Place.of("", sites[off]), ". Raise transport.modes.road.max_snap_km to include them.")
    report.warn(
        "Cells near the edge of the forests look dear, since the wood beyond it is not in the study. If there is any, "
        "add those forests."
    )
    return sites[~off]


def check_places(haulier: Haulier, sites: gpd.GeoDataFrame) -> None:
    """Refuse each site that is outside the data or off the network, and say if its coordinates seem swapped."""
    lonlat = sites.geometry.to_crs(LONLAT)
    far, off = _faults(haulier, lonlat)
    problems = []
    for number in np.flatnonzero((far > 0) | (off > 0)):
        site, spot = sites.iloc[number], lonlat.iloc[number]
        which = f"{site['name']}, at {spot.x:g}, {spot.y:g},"
        turned = gpd.GeoSeries([shapely.Point(spot.y, spot.x)], crs=LONLAT)
        swapped = abs(spot.x) <= 90 and not np.any(_faults(haulier, turned))
        cure = f"with its longitude and latitude swapped. Give the longitude first: {spot.y:g},{spot.x:g}."
        if far[number] and swapped:
            fault = f"is far from the study, but would be in it {cure}"
        elif far[number]:
            west, south, east, north = haulier.forests.to_crs(LONLAT).total_bounds
            nearest = f"{figure(far[number])} km away" if far[number] < np.inf else "far off"
            fault = (
                f"is outside the data. The nearest forest unit is {nearest}, and the longest haul is "
                f"{figure(haulier.most_km)} km (wood.max_haul_km). The forests lie at longitudes {west:.2f} to "
                f"{east:.2f} and latitudes {south:.2f} to {north:.2f}."
            )
        else:
            fault = (
                f"is off the network, {figure(off[number])} km from its nearest line. Move the site, add the road to "
                f"it, or raise transport.modes.{haulier.modes[0]}.max_snap_km."
            ) + f" It would be on the network {cure}" * swapped
        problems.append(f"{which} {fault}")
    if problems:
        raise StudyError(problems)


def _faults(haulier: Haulier, points: gpd.GeoSeries) -> tuple[Floats, Floats]:
    """The km to the nearest forest unit, and to the network. Each is 0 where it is near enough."""
    plane = haulier.plane
    xy = plane.points(points)
    far, off = np.full(len(xy), np.inf), np.zeros(len(xy))
    for number in np.flatnonzero(np.isfinite(xy).all(axis=1)):
        site = np.broadcast_to(xy[number], haulier.origins.shape)
        far[number] = np.fmin.reduce(plane.km(haulier.origins, site), initial=np.inf)
    inside = np.zeros(len(xy), dtype=bool)
    if (far > haulier.most_km).any():  # a site may stand in a unit so big that its middle is out of reach
        inside[haulier.forests.sindex.query(points.to_crs(haulier.forests.crs), predicate="intersects")[0]] = True
    near = (far <= haulier.most_km) | inside
    off[near] = haulier.off_km(xy[near])
    return np.where(near, 0, far), off
