"""Run the cases that are named, or all of them."""

import os
import platform
import sys
from importlib import import_module

CASES = [
    "siberia",
    "years",
    "what_if",
    "sweep",
    "routers",
    "allocation",
    "reading",
    "limits",
    "timba",
    "technical_change",
]

os.environ["SPATIALFOREST_CACHE"] = "off"  # so that no case finds routes on disk
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
for case in sys.argv[1:] or CASES:
    module = import_module(f"benchmarks.{case}")
    print(f"\n{case}: {module.__doc__}")
    module.main()
