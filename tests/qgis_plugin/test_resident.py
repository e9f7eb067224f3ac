"""The engine that stays between requests, as real processes."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from spatialforest_qgis.engine import resident
from spatialforest_qgis.engine.client import Engine
from spatialforest_qgis.work import CancelledError, PluginError, Watcher
from tests.plugin_bridge.test_requests import as_held

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="looks at processes through /proc")
QUIET = Watcher(lambda *_: None, lambda: False)
# The engine's own loop, around an answer that needs no library. `work` starts a child, and never ends.
SERVER = """
import json, os, runpy, subprocess, sys, time
def answer(request):
    asked = json.loads(request)
    if asked["verb"] == "crash":
        raise MemoryError("too big")
    if asked["verb"] == "work":
        child = subprocess.Popen(["sleep", "60"])
        print(json.dumps({"stage": "Working", "done": os.getpid(), "total": child.pid}), flush=True)
        time.sleep(60)
    print("no line's end", end="")
    return json.dumps({"answer": {"pid": os.getpid(), **asked}})
runpy.run_path(SERVING)["serve"](answer)
"""


def alive(pid):
    try:
        return bool(Path(f"/proc/{pid}/cmdline").read_bytes())
    except OSError:
        return False


def ended(*pids):
    deadline = time.monotonic() + 20
    while any(map(alive, pids)) and time.monotonic() < deadline:
        time.sleep(0.01)
    return not any(map(alive, pids))


def engine_that_runs(folder, command):
    engine = Engine(folder / "engine", folder)
    engine.python.parent.mkdir(parents=True)
    engine.python.write_text(f"#!/bin/sh\nexec {command}\n")
    engine.python.chmod(0o755)
    (folder / "source.sha256").write_text("1")
    engine.mark_installed()
    return engine


@pytest.fixture(autouse=True)
def _none_is_left():
    yield
    resident.end_all()


@pytest.fixture
def engine(tmp_path):
    serving = Path(__file__).parents[2] / "spatialforest" / "plugin_bridge" / "serving.py"
    (tmp_path / "server.py").write_text(SERVER.replace("SERVING", repr(str(serving))))
    return engine_that_runs(tmp_path, f"'{sys.executable}' -I -S '{tmp_path / 'server.py'}'")


def test_one_process_answers_until_the_engine_is_installed_again(engine):
    first = engine.ask(QUIET, "echo", text=(text := "Пила\n" * 50_000))
    assert first["text"] == text
    assert engine.ask(QUIET, "echo")["pid"] == first["pid"]
    engine.forget()
    assert not alive(first["pid"])


def test_an_engine_that_has_died_is_started_anew(engine):
    os.kill(first := engine.ask(QUIET, "echo")["pid"], signal.SIGKILL)
    assert engine.ask(QUIET, "echo")["pid"] != first
    with pytest.raises(PluginError, match="stopped with status 1"):
        engine.ask(QUIET, "crash")
    assert "MemoryError: too big" in engine.log.read_text()
    assert engine.ask(QUIET, "echo")["verb"] == "echo"


def test_a_second_request_does_not_wait_and_cancel_ends_the_first_with_its_children(engine):
    working, other = [], []

    def report(stage, *pids):
        if stage == "Working":
            other.append(engine.ask(QUIET, "echo")["pid"])
            working.extend(pids)

    with pytest.raises(CancelledError):
        engine.ask(Watcher(report, lambda: bool(working)), "work")
    assert ended(*working)
    assert engine.ask(QUIET, "echo")["pid"] == other[0]


def test_a_qgis_that_is_killed_takes_a_busy_engine_with_it(engine):
    script = f"""
from pathlib import Path
from spatialforest_qgis.engine.client import Engine, Watcher
watcher = Watcher(lambda stage, *pids: stage == "Working" and print(*pids, flush=True), lambda: False)
Engine(Path({str(engine.folder)!r}), Path({str(engine.source)!r})).ask(watcher, "work")
"""
    plugins = Path(resident.__file__).parents[2]
    with subprocess.Popen([sys.executable, "-S", "-c", script], cwd=plugins, stdout=subprocess.PIPE, text=True) as qgis:
        pids = qgis.stdout.readline().split()
        assert list(map(alive, pids)) == [True, True]
        qgis.kill()
    assert ended(*pids)


def test_the_real_engine_holds_no_file_open_between_requests(tmp_path, valley):
    engine = engine_that_runs(tmp_path, f"'{sys.executable}' \"$@\"")
    study = as_held(engine.ask(QUIET, "open", path=valley / "study.toml", copies=tmp_path / "copies"))
    (result,) = engine.ask(QUIET, "run", study=study, out=tmp_path / "out")["results"]
    assert engine.ask(QUIET, "page", file=result["file"])["problems"] == []
    (program,) = resident._idle.values()
    held = [str(each.readlink()) for each in Path(f"/proc/{program._process.pid}/fd").iterdir()]
    assert [path for path in held if str(tmp_path) in path] == []
