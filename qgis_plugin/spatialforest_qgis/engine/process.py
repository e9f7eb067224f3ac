"""Running another program, so that it can be watched and ended."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO, Callable

from spatialforest_qgis.work import Watcher

# QGIS sets these for its own Python and libraries, and they would lead the engine to those.
_OF_QGIS = ("PYTHON", "PROJ_", "GDAL_", "OGR_", "GEOTIFF_", "QT_", "VIRTUAL_ENV", "__PYVENV")
_POLL_SECONDS = 0.1


def run(
    command: Sequence[str | Path],
    watcher: Watcher,
    hear: Callable[[str], object] = lambda _: None,
    variables: Mapping[str, str] | None = None,
) -> tuple[int, str]:
    """The program's exit status and all that it printed. `hear` gets each line as it comes."""
    environment = {name: value for name, value in os.environ.items() if not name.upper().startswith(_OF_QGIS)}
    waiting: SimpleQueue[str | None] = SimpleQueue()
    lines = []
    with subprocess.Popen(
        [str(word) for word in command],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env={**environment, **(variables or {})},
        encoding="utf-8",
        errors="replace",
        start_new_session=True,  # so that its own children can be ended with it
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    ) as process:
        reader = Thread(target=_read, args=(process.stdout, waiting), daemon=True)
        reader.start()
        try:
            while True:
                watcher.stop_if_cancelled()
                with suppress(Empty):
                    if (line := waiting.get(timeout=_POLL_SECONDS)) is None:
                        break
                    lines.append(line)
                    hear(line.strip())
        except BaseException:
            _end(process)
            reader.join()
            raise
    return process.returncode, "".join(lines)


def _read(stream: IO[str], waiting: SimpleQueue[str | None]) -> None:
    for line in stream:
        waiting.put(line)
    waiting.put(None)


def _end(process: subprocess.Popen[str]) -> None:
    if sys.platform == "win32":
        taskkill = Path(os.environ.get("SYSTEMROOT", "C:/Windows"), "System32", "taskkill.exe")
        command = [str(taskkill), "/F", "/T", "/PID", str(process.pid)]
        subprocess.run(command, capture_output=True, check=False, creationflags=subprocess.CREATE_NO_WINDOW)
    else:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
