"""Input past a limit is refused, in a process that may not take the memory to read it."""

import subprocess
import sys

import pytest

from benchmarks.limits import CASES, capped_check


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.__name__)
def test_refused(case, valley):
    message = case(valley)
    ran = subprocess.run(capped_check(valley), capture_output=True, text=True, check=False)
    assert (ran.returncode, message in ran.stderr) == (2, True), ran.stderr[-500:]
