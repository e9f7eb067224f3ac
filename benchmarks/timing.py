"""Measuring a call, or a whole process."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

Answer = TypeVar("Answer")


def timed(work: Callable[[], Answer], repeats: int = 3) -> tuple[float, Answer]:
    """The best of some runs, in seconds, and the answer."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return min(times), answer


def process(*arguments: str, repeats: int = 3) -> tuple[float, float]:
    """The seconds and peak MB of a new Python with these arguments."""
    return program([sys.executable, *arguments], repeats=repeats)


def program(command: list[str], folder: Path | None = None, repeats: int = 3) -> tuple[float, float]:
    """The same for any command. Linux only."""

    def run() -> float:
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as child:
            _, status, usage = os.wait4(child.pid, 0)
        if status:
            raise SystemExit(f"failed: {command}")
        return usage.ru_maxrss / 1024

    return timed(run, repeats)


def agree(ours: float, theirs: float, within: float = 1e-7) -> None:
    """Stop unless two answers are the same."""
    if not abs(ours - theirs) <= within * abs(theirs):
        raise SystemExit(f"The answers differ: {ours} and {theirs}")
