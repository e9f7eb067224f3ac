"""A home with a file worth keeping, and a server of our own that notes each request."""

import subprocess
import sys

import pytest

_SERVER = """
import http.server, sys
class Noting(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        with open(sys.argv[1], "a") as log:
            log.write(self.path + "\\n")
        self.send_error(404)
    do_HEAD = do_GET
    def log_message(self, *_): pass
server = http.server.HTTPServer(("127.0.0.1", 0), Noting)
print(server.server_port, flush=True)
server.serve_forever()
"""


@pytest.fixture
def mine(tmp_path):
    """A folder beside the study. The test fails if anything in it is written, changed or deleted."""
    folder = tmp_path / "mine"
    folder.mkdir()
    (folder / "keep.txt").write_text("my own work")
    yield folder
    assert {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()} == {
        "keep.txt": b"my own work"
    }


@pytest.fixture
def link():
    def made(path, target):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            path.symlink_to(target, target_is_directory=target.is_dir())
        except OSError:
            pytest.skip("needs symbolic links")
        if not path.is_symlink():
            pytest.skip("needs symbolic links")
        return path

    return made


@pytest.fixture(scope="session")
def _server(tmp_path_factory):
    """In a process of its own, since GDAL would keep a thread of this one from answering."""
    log = tmp_path_factory.mktemp("server") / "requests"
    with subprocess.Popen([sys.executable, "-c", _SERVER, log], stdout=subprocess.PIPE, text=True) as process:
        yield f"http://127.0.0.1:{process.stdout.readline().strip()}", log
        process.terminate()


@pytest.fixture
def url(_server, monkeypatch):
    """The server's address. The test fails if anything is asked of it."""
    address, log = _server
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    log.write_text("")
    yield address
    assert log.read_text() == ""
