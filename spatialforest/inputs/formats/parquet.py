"""GeoParquet, and plain Parquet tables."""

import geopandas as gpd
import pandas as pd
from pyproj.exceptions import CRSError
from shapely.errors import ShapelyError

from spatialforest.core import StudyError
from spatialforest.inputs.formats.request import Cells, Request, check_columns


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
            for column in stored.schema.to_arrow_schema():
                # A blank turns whole numbers into floats, which would round a long id.
                rounded = (
                    pa.types.is_integer(column.type) and column.name in frame and frame[column.name].dtype == float
                )
                if rounded and frame[column.name].abs().max() >= 2**53:
                    exact = parquet.read_table(file, columns=[column.name])[0].cast(pa.string()).to_pylist()
                    frame[column.name] = pd.array(exact, dtype="str")
    except StudyError:
        raise
    except CRSError as error:
        raise StudyError("its coordinate system cannot be understood. Set it in QGIS, and save it again.") from error
    except (pa.ArrowException, ShapelyError, ValueError, LookupError, AttributeError, TypeError) as error:
        raise StudyError(f"it cannot be read as Parquet ({error}). Save it again.") from error
    if named := [level for level in frame.index.names if level is not None and level not in frame.columns]:
        frame = frame.reset_index(named)
    return Cells(frame, ["GeoParquet" if placed else "Parquet"])
