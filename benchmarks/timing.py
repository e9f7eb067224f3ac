"""Measuring a call, or a whole process."""

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

Answer = TypeVar("Answer")
# In a small process of its own, since a child's peak memory starts from its parent's size.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
"""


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
    runs = []
    for _ in range(repeats):
        ran = subprocess.run([sys.executable, "-c", _MEASURE, *command], cwd=folder, capture_output=True, check=False)
        if ran.returncode:
            raise SystemExit(f"failed: {command}")
        runs.append(tuple(map(float, ran.stdout.split())))
    seconds, memory = min(runs)
    return seconds, memory


def agree(ours: float, theirs: float, within: float = 1e-7) -> None:
    """Stop unless two answers are the same."""
    if not abs(ours - theirs) <= within * abs(theirs):
        raise SystemExit(f"The answers differ: {ours} and {theirs}")
