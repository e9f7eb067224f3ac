"""Installing the engine, in folders that mimic each build of QGIS. The only network is a server of the test's own."""

import os
import shlex
import shutil
import subprocess
import sys
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread
from types import SimpleNamespace

import pytest

from spatialforest_qgis.engine import interpreters
from spatialforest_qgis.engine.causes import explained
from spatialforest_qgis.engine.install import install
from spatialforest_qgis.engine.offline import download_command
from spatialforest_qgis.work import PluginError, Watcher
from tests.qgis_plugin import layouts

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the mimics are shell scripts")
IDLE = Watcher(lambda *_: None, lambda: False)


class Refusing(BaseHTTPRequestHandler):
    """As a proxy it wants a password, and as an index it hangs up."""

    def do_CONNECT(self):
        self.server.asked.append(self.path)
        self.send_error(407)

    def do_GET(self):
        self.server.asked.append(self.path)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    """It is all that pip knows of, and no Python is to be found but those that a test lays out."""
    for name in list(os.environ):
        if name.upper().startswith(("PIP_", "UV_")) or name.upper().endswith("_PROXY"):
            monkeypatch.delenv(name)
    with HTTPServer(("127.0.0.1", 0), Refusing) as server:
        server.asked, server.address = [], f"127.0.0.1:{server.server_port}"
        variables = {"PIP_CONFIG_FILE": os.devnull, "PIP_INDEX_URL": f"http://{server.address}", "PIP_RETRIES": "1"}
        variables |= {"PATH": str(tmp_path / "on path"), "LOCALAPPDATA": str(tmp_path / "Local")}
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        monkeypatch.setattr(interpreters, "_ELSEWHERE", [each for each in interpreters._ELSEWHERE if each[0] == "{"])
        inside(monkeypatch, tmp_path / "qgis", tmp_path, "linux")
        Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def inside(monkeypatch, executable, prefix, platform):
    monkeypatch.setattr(interpreters, "sys", SimpleNamespace(executable=executable, prefix=prefix, platform=platform))


def found(chosen=""):
    return [python.program for python in interpreters.usable(str(chosen), IDLE)]


@pytest.fixture
def engine(tmp_path):
    return layouts.small_engine(tmp_path / "мой профиль")


@pytest.fixture
def wheels(tmp_path):
    return str(layouts.wheel(tmp_path / "мои колёса", "solver"))


@pytest.mark.parametrize(
    ("layout", "platform", "folder", "program"),
    [
        (layouts.osgeo4w, "win32", "OSGeo4W", "apps/Python312/python3.exe"),
        (layouts.osgeo4w, "win32", "Program Files/QGIS 3.40.5", "apps/Python312/python3.exe"),
        (layouts.older_app, "darwin", "QGIS-LTR.app", "Contents/MacOS/bin/python3"),
        (layouts.newer_app, "darwin", "QGIS 4.app", "Contents/MacOS/python3.12"),
    ],
)
def test_the_python_of_each_build_is_found(tmp_path, monkeypatch, layout, platform, folder, program):
    inside(monkeypatch, *layout(tmp_path / folder, "3.12"), platform)
    assert found() == [tmp_path / folder / program]


def test_the_python_in_osgeo4ws_bin_may_be_chosen_though_it_cannot_start(tmp_path):
    layouts.osgeo4w(tmp_path, "3.9")
    layouts.osgeo4w(tmp_path, "3.12")
    assert found(tmp_path / "bin/python.exe") == [tmp_path / "apps/Python312/python.exe"]


def test_an_old_qgis_for_windows_finds_the_users_python_off_its_path(tmp_path, monkeypatch):
    inside(monkeypatch, *layouts.osgeo4w(tmp_path / "QGIS 3.22.16", "3.9"), "win32")
    layouts.python(tmp_path / "Local/Programs/Python/Python315/python.exe", "3.15")
    wanted = layouts.python(tmp_path / "Local/Programs/Python/Python313/python.exe", "3.13")
    assert found() == [wanted]


def test_a_python_with_no_wheels_is_passed_over(tmp_path, engine):
    layouts.python(tmp_path / "on path/python3", "3.15")
    with pytest.raises(PluginError, match=r"No Python 3\.11 to 3\.14 \(64-bit\) was found"):
        install(engine, "", {}, IDLE)
    wanted = layouts.python(tmp_path / "on path/python3.14", "3.14")
    assert found() == [wanted]


@pytest.mark.parametrize(
    ("version", "also", "words"),
    [
        ("3.15", "pass", r"is Python 3\.15"),
        ("3.10", "pass", r"is Python 3\.10"),
        ("3.12", "sys.maxsize = 2**31 - 1", "is a 32-bit Python"),
        ("3.14", "sys.version = '3.14.0 free-threading build'", "is a free-threaded Python"),
        ("3.12", "sys.exit(1)", "does not start"),
    ],
)
def test_a_chosen_python_that_will_not_do_is_refused_and_the_engine_stays(tmp_path, engine, version, also, words):
    engine.folder.mkdir()
    with pytest.raises(PluginError, match=words):
        install(engine, str(layouts.python(tmp_path / "python", version, also=also)), {}, IDLE)
    assert engine.folder.exists()


def test_an_engine_from_the_macos_app_runs_without_its_variables_and_goes_with_it(
    tmp_path, monkeypatch, engine, wheels, server
):
    app = tmp_path / "QGIS 4.app"
    inside(monkeypatch, *layouts.newer_app(app, layouts.VERSION), "darwin")
    (program := app / f"Contents/MacOS/python{layouts.VERSION}").unlink()
    program.symlink_to(layouts.REAL)
    install(engine, "", {}, IDLE, wheels)
    prefix = subprocess.check_output([engine.python, "-I", "-c", "import sys; print(sys.base_prefix)"], text=True)
    assert (prefix.strip(), engine.installed, server.asked) == (str(app / "Contents/Frameworks"), True, [])
    shutil.rmtree(app / "Contents/Frameworks")
    assert not engine.installed


def test_a_python_that_fails_gives_way_to_the_next(tmp_path, engine, wheels):
    layouts.python(tmp_path / "on path/python3", "3.13")  # it can make no environment
    (tmp_path / "on path/python").symlink_to(layouts.REAL)
    install(engine, "", {}, IDLE, wheels)
    assert engine.installed


def test_a_folder_that_lacks_a_wheel_is_told_which(tmp_path, engine):
    with pytest.raises(PluginError, match="There are no wheels"):
        install(engine, str(layouts.REAL), {}, IDLE, str(tmp_path))
    layouts.wheel(tmp_path, "solver", tag="cp39-cp39-win32")
    with pytest.raises(PluginError, match=f"has no wheel of solver that suits Python {layouts.VERSION}"):
        install(engine, str(layouts.REAL), {}, IDLE, str(tmp_path))
    assert not engine.installed


def test_the_command_to_copy_fills_a_folder_for_the_python_that_will_be_used(tmp_path, engine):
    layouts.python(tmp_path / "on path/python3", "3.13")
    native = "macosx_11_0" if sys.platform == "darwin" else "manylinux_2_24"
    for tag in (f"cp{minor}-cp{minor}-{native}_{os.uname().machine}" for minor in (312, 313)):
        layouts.wheel(tmp_path / "index", "solver", tag=tag)
    words = shlex.split(download_command(engine, ""))[1:]
    subprocess.run([sys.executable, *words, "--no-index", "--find-links=index"], cwd=tmp_path, check=True)
    assert [path.name.split("-")[2] for path in (tmp_path / "wheels").iterdir()] == ["cp313"]


def test_with_no_network_it_says_what_to_do(engine, server):
    with pytest.raises(PluginError, match=r"Check that you are online.*folder of wheels"):
        install(engine, str(layouts.REAL), {}, IDLE)
    assert server.asked[0] == "/solver/"


def test_behind_a_proxy_that_refuses_it_says_what_to_do_and_keeps_the_password(engine, server, monkeypatch):
    monkeypatch.setenv("PIP_INDEX_URL", f"https://{server.address}")
    proxies = dict.fromkeys(["http_proxy", "https_proxy"], f"http://anna:larch7@{server.address}")
    with pytest.raises(PluginError, match=r"The proxy refused.*folder of wheels"):
        install(engine, str(layouts.REAL), proxies, IDLE)
    assert server.asked[0] == server.address
    assert "larch7" not in engine.log.read_text("utf-8")


def test_uv_is_asked_for_a_python_with_wheels(tmp_path, engine):
    layouts.script(tmp_path / "on path/uv", 'echo "$@"; exit 1')
    with pytest.raises(PluginError, match=r"cpython>=3\.11,<3\.15"):
        install(engine, "", {}, IDLE)


@pytest.mark.parametrize(
    ("printed", "words"),
    [
        ("ProxyError('Cannot connect to proxy.', OSError('Tunnel connection failed: 407'))", "proxy refused"),
        ("NewConnectionError: Failed to establish a new connection: [Errno -3]", "Check that you are online"),
        ("SSLError(SSLCertVerificationError(1, 'certificate verify failed'))", "not trusted"),
        ("The virtual environment was not created successfully because ensurepip is not available.", "python3-venv"),
        ("OSError: [Errno 28] No space left on device", "disk is full"),
        ("HINT: this system does not have Windows Long Path support enabled.", "too long for Windows"),
        ("(from versions: none)\nERROR: No matching distribution found for piqp>=0.6", "package piqp could not"),
        ("Looking in indexes: https://pypi-proxy.example\nERROR: something new", "ERROR: something new"),
        ("Downloading rich-14.whl (407 kB)\nERROR: something new", "ERROR: something new"),
    ],
)
def test_a_failed_installation_is_explained(printed, words):
    assert words in explained(printed)
