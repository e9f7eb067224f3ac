"""Rebuild the map page's backdrop from Natural Earth (public domain): `python sample_data/build_outlines.py`."""

import gzip
from pathlib import Path

import open_data
import shapely

TARGET = Path(__file__).parents[1] / "spatialforest" / "output" / "page" / "assets" / "countries.wkb.gz"

if __name__ == "__main__":
    # A grid that is a power of two leaves most bytes of each coordinate zero, which packs well.
    land = shapely.get_parts(shapely.set_precision(open_data.countries().geometry.array, 2**-9))
    TARGET.write_bytes(
        gzip.compress(shapely.to_wkb(shapely.geometrycollections(land[~shapely.is_empty(land)])), mtime=0)
    )
