"""GeoParquet, and plain Parquet tables."""

import geopandas as gpd
import pandas as pd

from spatialforest.errors import StudyError
from spatialforest.inputs.formats.reading import Cells, Request, check_columns


def read_parquet(request: Request) -> Cells:
    """The whole file."""
    import pyarrow as pa
    from pyarrow import parquet

    try:
        with request.path.open("rb") as file:
            stored = parquet.read_metadata(file)
            request.check_rows(stored.num_rows)
            check_columns(stored.num_columns)
            placed = b"geo" in (stored.metadata or {})
            frame = gpd.read_parquet(file) if placed else pd.read_parquet(file)
    except StudyError:
        raise
    except (pa.ArrowException, ValueError) as error:
        raise StudyError(f"it cannot be read as Parquet ({error}). Save it again.") from error
    if named := [level for level in frame.index.names if level is not None and level not in frame.columns]:
        frame = frame.reset_index(named)
    return Cells(frame, ["GeoParquet" if placed else "Parquet"])
