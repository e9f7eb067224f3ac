"""The engine's process, which stays between requests so that it need not load its libraries and the study again."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from threading import Lock

from spatialforest_qgis.engine.process import Program

_lock = Lock()  # the panel and Processing ask from threads of their own
_idle: dict[tuple[str, ...], Program] = {}  # one at most, by its folder and its command
_busy: set[Program] = set()


@contextmanager
def borrowed(command: Sequence[str | Path]) -> Iterator[Program]:
    """The process that is idle, or else a new one. It is ended if the block fails, or is cancelled."""
    key = tuple(map(str, [Path.cwd(), *command]))
    with _lock:
        program = _idle.pop(key, None) or Program(command, listening=True)
        _busy.add(program)
    try:
        yield program
    except BaseException:
        program.end()
        raise
    finally:
        with _lock:
            _busy.discard(program)
            spare = bool(_idle) or not program.running
            if not spare:
                _idle[key] = program
        if spare:
            program.end()


def end_all() -> None:
    """End every process, idle or not."""
    with _lock:
        programs = [*_idle.values(), *_busy]
        _idle.clear()
        _busy.clear()
    for program in programs:
        program.end()
