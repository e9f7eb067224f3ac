"""Running another program, so that it can be watched and ended."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Lock, Thread
from typing import IO, Callable

from spatialforest_qgis.work import Watcher

# QGIS sets these for its own Python and libraries, and they would lead the engine to those.
_OF_QGIS = ("PYTHON", "PROJ_", "GDAL_", "OGR_", "GEOTIFF_", "QT_", "VIRTUAL_ENV", "__PYVENV")
_POLL_SECONDS = 0.1
_LAST_WORDS_SECONDS = 5


class Program:
    """One that has been started. If it is `listening`, it can be told lines."""

    def __init__(
        self, command: Sequence[str | Path], variables: Mapping[str, str] | None = None, *, listening: bool = False
    ) -> None:
        environment = {name: value for name, value in os.environ.items() if not name.upper().startswith(_OF_QGIS)}
        self._process = subprocess.Popen(
            [str(word) for word in command],
            stdin=subprocess.PIPE if listening else subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env={**environment, **(variables or {})},
            encoding="utf-8",
            errors="replace",
            start_new_session=True,  # so that its own children can be ended with it
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._waiting: SimpleQueue[str | None] = SimpleQueue()
        self._ending, self._ended = Lock(), False
        Thread(target=_read, args=(self._process.stdout, self._waiting), daemon=True).start()

    @property
    def running(self) -> bool:
        """Whether it has yet to end."""
        return self._process.poll() is None

    def tell(self, line: str) -> None:
        """Give it a line of input. If it has ended, `lines` will show that."""
        if self._process.stdin is not None:
            with suppress(OSError, ValueError):
                self._process.stdin.write(f"{line}\n")
                self._process.stdin.flush()

    def lines(self, watcher: Watcher) -> Iterator[str]:
        """What it prints, until it ends."""
        while True:
            watcher.stop_if_cancelled()
            try:
                line = self._waiting.get(timeout=_POLL_SECONDS)
            except Empty:
                if self.running:
                    continue
                self.end()  # its children may hold its output open
                try:
                    line = self._waiting.get(timeout=_LAST_WORDS_SECONDS)
                except Empty:
                    return
            if line is None:
                return
            yield line

    def status(self) -> int:
        """Its exit status, once it has ended."""
        return self._process.wait()

    def end(self) -> None:
        """End it and its children, and wait for that."""
        with self._ending:
            if not self._ended:
                self._ended = True
                _end(self._process)
                self._process.wait()
                if self._process.stdin is not None:
                    with suppress(OSError):
                        self._process.stdin.close()


def run(
    command: Sequence[str | Path],
    watcher: Watcher,
    hear: Callable[[str], object] = lambda _: None,
    variables: Mapping[str, str] | None = None,
) -> tuple[int, str]:
    """The program's exit status and all that it printed. `hear` gets each line as it comes."""
    program, lines = Program(command, variables), []
    try:
        for line in program.lines(watcher):
            lines.append(line)
            hear(line.strip())
    except BaseException:
        program.end()
        raise
    return program.status(), "".join(lines)


def _read(stream: IO[str], waiting: SimpleQueue[str | None]) -> None:
    with stream:
        for line in stream:
            waiting.put(line)
    waiting.put(None)


def _end(process: subprocess.Popen[str]) -> None:
    if sys.platform == "win32":
        taskkill = Path(os.environ.get("SYSTEMROOT", "C:/Windows"), "System32", "taskkill.exe")
        command = [str(taskkill), "/F", "/T", "/PID", str(process.pid)]
        subprocess.run(command, capture_output=True, check=False, creationflags=subprocess.CREATE_NO_WINDOW)
    else:
        with suppress(ProcessLookupError, PermissionError):  # macOS says the second of a group that has ended
            os.killpg(process.pid, signal.SIGKILL)
