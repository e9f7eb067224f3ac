import json

import pyarrow as pa
import pytest
import shapely
from pyarrow import parquet

from tests.inputs.valley import run
from tests.studies import problems

POINTS = shapely.to_wkb(shapely.points([25, 25], [63.3, 62.95]))


def mills(folder, shapes=POINTS, primary="geometry", **column):
    geo = {"version": "1.0.0", "primary_column": primary, "columns": {"geometry": {"encoding": "WKB"} | column}}
    table = pa.table({"id": [2**53 + 1, None], "capacity": [1e5, 5e4], "geometry": shapes})
    parquet.write_table(table.replace_schema_metadata({"geo": json.dumps(geo)}), folder / "mills.parquet")
    return folder / "mills.parquet"


def test_a_long_id_beside_a_blank_is_not_rounded(tmp_path):
    assert "9007199254740993" in run(mills=mills(tmp_path)).mills["id"].tolist()


@pytest.mark.parametrize("fault", [{"crs": "junk"}, {"primary": "x"}, {"encoding": "point"}, {"shapes": [b"x", b"y"]}])
def test_faulty_geoparquet_is_refused_by_name(tmp_path, fault):
    assert problems(lambda: run(mills=mills(tmp_path, **fault))).startswith("mills.parquet: ")
