"""OpenStreetMap extracts, as networks of the ways that timber can take.

It may import `core`, and what all readers share.
"""

from spatialforest.inputs.formats.osm.extract import read_osm

__all__ = ["read_osm"]
