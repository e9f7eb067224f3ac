"""The parts of the plugin that need no QGIS."""

import ast
import json
import sys
import time
from configparser import ConfigParser
from pathlib import Path
from zipfile import ZipFile

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qgis_plugin.build import PLUGIN, build
from spatialforest.core.errors import Report
from spatialforest.inputs.cells.columns import find_fields
from spatialforest.inputs.cells.sheet import Sheet
from spatialforest.inputs.source import Source
from spatialforest.models import MODELS
from spatialforest.plugin_bridge.forms import description
from spatialforest.version import STUDY_FORMAT
from spatialforest_qgis.description import Description
from spatialforest_qgis.engine.process import run
from spatialforest_qgis.mapping import mapped
from spatialforest_qgis.state import State
from spatialforest_qgis.values import parsed, shown
from spatialforest_qgis.work import CancelledError, PluginError, Watcher

DESCRIBED = Description.parse(json.dumps(description()))
IDLE = Watcher(lambda *_: None, lambda: False)
HEADERS = [
    "ID",
    "Mill ID",
    "name",
    "CAPACITY",
    "capacity_m3",
    "Capacity (1000 m3)",
    "cost",
    "fixed_cost",
    "logging_ye",
    "Z",
]


def test_the_zip_is_fit_to_publish(tmp_path):
    archive = ZipFile(build(tmp_path))
    names = {name.removeprefix("spatialforest_qgis/") for name in archive.namelist()}
    assert {"LICENSE", "icon.svg", "description.json", "engine_source/sample_data/siberia/study.toml"} <= names
    assert not [name for name in names if name.endswith((".pyc", ".so", ".dll", ".exe", ".whl"))]
    assert Path(archive.filename).stat().st_size < 25e6
    metadata = ConfigParser()
    metadata.read_string(archive.read("spatialforest_qgis/metadata.txt").decode())
    assert metadata["general"]["version"] == DESCRIBED.version


@pytest.mark.parametrize("path", sorted(PLUGIN.rglob("*.py")), ids=lambda path: path.relative_to(PLUGIN).as_posix())
def test_it_is_python_3_9_and_imports_only_qgis_and_the_standard_library(path):
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"), feature_version=(3, 9))))
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [name.name for node in nodes if isinstance(node, ast.Import) for name in node.names]
    allowed = {"qgis", "spatialforest_qgis", *sys.stdlib_module_names} - {"tomllib"}
    assert {module.split(".")[0] for module in modules} <= allowed


@pytest.mark.parametrize("model", DESCRIBED.models.values(), ids=lambda model: model.name)
def test_every_default_has_a_box_and_every_foremost_setting_exists(model):
    keys = {setting.key for setting in model.in_format(STUDY_FORMAT).settings_for([])}
    assert keys == set(model.defaults) - {"model"}
    assert "format" not in keys
    assert set(model.foremost) <= keys


def test_a_mode_of_the_users_own_gets_all_its_settings():
    keys = [setting.key for setting in DESCRIBED.default.settings_for(["transport.modes.ferry.cost_per_km"])]
    assert "transport.modes.ferry.handling" in keys


def test_only_an_industry_study_of_format_2_has_trucks_and_their_names_may_hold_dots():
    offering = [(name, n) for name, model in DESCRIBED.models.items() for n in (1, 2) if model.in_format(n).has_trucks]
    assert offering == [("industry", 2)]
    given = ["transport.trucks.7.5t.payload", "transport.speeds.class 2.1"]
    places = {(each.table, each.name) for each in DESCRIBED.default.in_format(2).settings_for(given) if each.unit}
    assert {("transport.trucks.7.5t", "hourly"), ("transport.speeds", "class 2.1")} <= places
    assert not [each for each in DESCRIBED.default.settings_for([]) if each.key.endswith((".per", "speed", ".track"))]


@settings(max_examples=100)
@given(
    st.lists(st.sampled_from(HEADERS), unique=True),
    st.dictionaries(st.sampled_from(["id", "capacity", "cost"]), st.sampled_from([False, *HEADERS])),
)
def test_the_panel_foretells_the_columns_that_the_engine_reads(headers, columns):
    sheet = Sheet("mills", pd.DataFrame(columns=headers), Report())
    read = find_fields(sheet, Source(columns=columns), MODELS["industry"].schema.inputs["mills"])
    assert mapped(DESCRIBED.default.roles["mills"], headers, columns) == read


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("12", 12),
        ("0,04", 0.04),
        ("0,125", 0.125),
        ("30 000", 30_000),
        ("1e5", 1e5),
        ("1,234", "1,234"),
        ("1 2", "1 2"),
        ("all", "all"),
        ("nan", "nan"),
        ("2025: 700; 2030: 9,5", {"2025": 700, "2030": 9.5}),
    ],
)
def test_typed_values(text, value):
    assert parsed(text) == value


@given(st.floats(-1e15, 1e15).filter(lambda x: x == 0 or abs(x) > 1e-20), st.integers(1, 9000))
def test_a_shown_value_reads_back(number, year):
    assert parsed(shown(number)) == number
    assert parsed(shown({str(year): number})) == {str(year): number}


def test_a_new_study_is_of_format_2_and_a_stored_one_keeps_its_own():
    state = State("industry")
    assert state.draft.format == STUDY_FORMAT == 2
    stored = json.loads(state.dumps(str))
    assert State.loads(json.dumps(stored), str).draft.format == 2
    del stored["drafts"]["industry"]["format"]
    assert State.loads(json.dumps(stored | {"format": 1}), str).draft.format == 1


def test_each_format_has_its_own_inputs():
    first, second = (set(DESCRIBED.default.in_format(number).roles) for number in (1, 2))
    assert second - first == {
        "products",
        "recipes",
        "processes",
        "timber",
        "tariffs",
        "disturbances",
        "shifts",
        "wood_map",
    }


def test_a_later_versions_state_is_refused():
    with pytest.raises(PluginError, match="Upgrade the plugin"):
        State.loads('{"format": 99}', str)


def test_the_engine_sees_none_of_the_variables_of_qgis(monkeypatch):
    for name in ("PYTHONHOME", "PYTHONPATH", "PROJ_LIB", "GDAL_DATA", "KEPT"):
        monkeypatch.setenv(name, "of-qgis")
    script = "import os; print([name for name, value in os.environ.items() if value == 'of-qgis'])"
    assert run([sys.executable, "-c", script], IDLE) == (0, "['KEPT']\n")


def test_cancel_ends_a_programs_children_too(tmp_path):
    beat, heard = tmp_path / "beat", []
    child = (
        f"import time\nfor n in range(3000):\n open({str(beat)!r}, 'a').write('.'); print(flush=True); time.sleep(0.01)"
    )
    parent = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {child!r}])"
    with pytest.raises(CancelledError):
        run([sys.executable, "-c", parent], Watcher(IDLE.report, lambda: bool(heard)), heard.append)
    beats = beat.read_text()
    time.sleep(0.2)
    assert beat.read_text() == beats
    assert len(beats) < 3000
