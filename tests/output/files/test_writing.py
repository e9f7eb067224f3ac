"""An earlier result stays whole, whatever happens to the next one, and nothing else in its folder is touched."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import spatialforest as sf
from spatialforest.output.files.staging import claimed
from tests.studies import points, problems

FILES = ["map.html", "results.gpkg", "summary.csv"]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


def stored(folder):
    return {path.name: path.read_bytes() if path.is_file() else "a folder" for path in folder.iterdir()}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("earlier")
    sf.example("valley").run(years=2).save(folder)
    return folder


@pytest.fixture
def out(saved, tmp_path):
    return shutil.copytree(saved, tmp_path / "out")


def run_after(prelude, valley, out):
    script = f"{prelude}\nfrom spatialforest.cli import main; main()"
    return subprocess.run(
        [sys.executable, "-c", script, "run", valley, "--out", out], capture_output=True, text=True, check=False
    )


@posix
@pytest.mark.parametrize("room", [20_000, 150_000, 270_000])
def test_a_full_disk(valley, out, saved, room):
    prelude = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))"
    ran = run_after(prelude, valley, out)
    assert (ran.returncode, "Any earlier result is as it was" in ran.stderr) == (2, True), ran.stderr
    assert stored(out) == stored(saved)


@pytest.mark.parametrize("name", FILES)
def test_a_file_that_is_locked_as_on_windows(valley_result, out, saved, monkeypatch, name):
    move = Path.replace

    def locked(source, target):
        if target == out / name:
            raise PermissionError(13, "Permission denied", str(source), None, str(target))
        return move(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    assert f"{name}: Permission denied. Any earlier result is as it was" in problems(lambda: valley_result.save(out))
    assert stored(out) == stored(saved)


def signal_at(name, signal):
    """Code that signals its own process just before the file of that name is moved into the folder."""
    return (
        "import os, pathlib, signal\nmove = pathlib.Path.replace\n"
        f"def replace(a, b):\n if b.name == {name!r}: os.kill(os.getpid(), signal.{signal})\n return move(a, b)\n"
        "pathlib.Path.replace = replace"
    )


@posix
@pytest.mark.parametrize("name", ["summary.csv", "results.gpkg"], ids=["before any is in", "when all but one are in"])
def test_a_kill(valley, out, saved, name):
    assert run_after(signal_at(name, "SIGKILL"), valley, out).returncode == -9
    whole = FILES if name == "summary.csv" else ["results.gpkg"]
    assert [stored(out)[each] == stored(saved)[each] for each in whole] == [True] * len(whole)
    with claimed(out):
        pass
    assert stored(out) == stored(saved)


@posix
def test_a_request_to_end_waits_until_all_are_in(valley, out):
    assert run_after(signal_at("map.html", "SIGTERM"), valley, out).returncode == -15
    assert (len(sf.read_result(out).summary), len((out / "summary.csv").read_text().splitlines())) == (1, 2)


def test_a_second_run_into_one_folder_is_turned_away(valley, out, saved):
    with claimed(out):
        ran = run_after("", valley, out)
    assert (ran.returncode, "Another run is writing to" in ran.stderr) == (2, True)
    assert stored(out) == stored(saved)


def test_an_input_is_never_overwritten(valley, out, saved, command, tmp_path):
    mills = (
        f"layers.mills={{ path = '{out / 'results.gpkg'}', where = {{ year = 1 }}, columns = {{ status = false }} }}"
    )
    ran = command("run", valley, "--set", mills, "--out", out)
    assert (ran.exit_code, "is an input of this study" in ran.output) == (2, True)
    assert stored(out) == stored(saved)

    points((0, 0), capacity=1).to_wkt().to_excel(tmp_path / "mills.xlsx", index=False)
    result = sf.load(valley).edit("mills", add=tmp_path / "mills.xlsx").run()
    assert "is an input" in problems(lambda: result.to_excel(tmp_path / "mills.xlsx"))


@pytest.mark.parametrize("name", FILES)
def test_a_namesake_that_is_not_ours_stays(valley_result, out, name):
    (out / name).write_text("my own work")
    before = stored(out)
    assert f"{name} holds something that spatialforest did not write" in problems(lambda: valley_result.save(out))
    assert stored(out) == before


def test_a_layer_that_the_user_added_to_a_result_stays(valley_result, out):
    points((0, 0)).to_file(out / "results.gpkg", layer="mine")
    assert "did not write" in problems(lambda: valley_result.save(out))


def test_a_result_that_is_being_edited_stays(valley_result, out):
    with closing(sqlite3.connect(out / "results.gpkg")) as editor:
        editor.execute("PRAGMA journal_mode = WAL")
        editor.execute("UPDATE summary SET jobs = 1")
        editor.commit()
        assert "is being edited in another program" in problems(lambda: valley_result.save(out))


def test_a_run_replaces_all_of_a_sweep_and_nothing_else(valley_result, tmp_path):
    sf.example("valley").sweep(seeds=2, jobs=1, out=tmp_path)
    (tmp_path / "notes.csv").write_text("mine")
    valley_result.save(tmp_path)
    assert sorted(stored(tmp_path)) == sorted([*FILES, "notes.csv"])


def test_a_failed_run_leaves_no_folder(valley, command):
    (valley / "mills.csv").write_text("lon,lat,capacity\n0,0,100000")
    assert command("run", valley, "--out", valley / "new" / "out").exit_code == 2
    assert not (valley / "new").exists()
