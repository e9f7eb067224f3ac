"""An engine that stays: a request on each line of its input, until that input ends."""

import gc
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread

IDLE_SECONDS = 30 * 60  # after which it gives its memory back
HEARD = '{"stage": "Starting", "done": 0, "total": 0}'


def serve(answer: Callable[[str], str]) -> None:
    """Answer each request in turn. The input ends when QGIS does, however it goes, and so then does any work."""
    waiting: SimpleQueue[str] = SimpleQueue()
    Thread(target=_listen, args=(_taken_input(), waiting), daemon=True).start()
    gc.freeze()  # the libraries, so that a collection need not look through them
    with suppress(Empty):
        while True:
            request = waiting.get(timeout=IDLE_SECONDS)
            _say(HEARD)
            _say(answer(request))
            gc.collect()


def _say(line: str) -> None:
    sys.stdout.write(f"\n{line}\n")  # a library may have left a line unfinished
    sys.stdout.flush()


def _taken_input() -> int:
    """The input, under a number of its own. On Windows, a library that loads waits for any read of standard input."""
    own, nothing = os.dup(0), os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    return own


def _listen(descriptor: int, waiting: SimpleQueue[str]) -> None:
    with suppress(OSError), os.fdopen(descriptor, encoding="utf-8") as requests:
        for request in requests:
            waiting.put(request)
    if sys.platform != "win32" and os.getsid(0) == os.getpid():  # the plugin gives it a session of its own
        os.killpg(0, signal.SIGKILL)
    for worker in multiprocessing.active_children():
        worker.terminate()
    os._exit(0)
