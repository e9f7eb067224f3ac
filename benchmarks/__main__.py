"""Run the cases that are named, or all of them."""

import os
import platform
import subprocess
import sys

CASES = [
    "georgia",
    "siberia",
    "years",
    "what_if",
    "sweep",
    "routers",
    "matrix",
    "country",
    "tenfold",
    "allocation",
    "products",
    "forest_years",
    "haulage",
    "southeast",
    "reading",
    "limits",
    "supply",
    "raster",
    "panel",
    "timba",
    "technical_change",
    "calibration",
    "plan",
    "dynamics",
]

os.environ["SPATIALFOREST_CACHE"] = "off"  # so that no case finds routes on disk
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}", flush=True)
# A process of its own for each, so that none finds another's routes in memory.
for case in sys.argv[1:] or CASES:
    code = f"import benchmarks.{case} as case; print('\\n{case}:', case.__doc__); case.main()"
    if subprocess.run([sys.executable, "-u", "-c", code], check=False).returncode:
        raise SystemExit(f"The case {case} failed.")
