"""The plugin's own guards, with QGIS's libraries and no desktop."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.qgis_plugin.launch import environment
from tests.studies import points


@pytest.mark.skipif(not shutil.which("qgis"), reason="needs QGIS")
def test_no_style_is_loaded_and_no_link_is_written_through(tmp_path, mine, link):
    points((0, 0), capacity=1).to_file(tmp_path / "mills.gpkg")
    for name in ("study-layers", "spatialforest"):
        link(tmp_path / name, mine)
    own = environment(tmp_path) | {"QT_QPA_PLATFORM": "offscreen"}
    own["PYTHONPATH"] = os.fspath(Path(__file__).parents[2] / "qgis_plugin")
    command = [shutil.which("python3", path=own["PATH"]), Path(__file__).with_name("in_qgis.py"), tmp_path]
    ran = subprocess.run(command, env=own, capture_output=True, text=True, check=False)
    assert (tmp_path / "found.json").exists(), ran.stderr
    assert json.loads((tmp_path / "found.json").read_text()) == {
        "code as QGIS opens it": "their code",
        "code as we open it": False,
        "refused": [True, True, True],
    }
