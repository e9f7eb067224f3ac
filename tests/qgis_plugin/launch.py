"""Starting the real QGIS desktop under Xvfb, in a profile of its own, to run a script of steps."""

import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

from qgis_plugin.build import build

INSIDE = Path(__file__).with_name("inside")
MINUTES = 12
# No dialog may wait for an answer, and nothing may be fetched.
SETTINGS = r"""
[qgis]
checkVersion=false
askToSaveProjectChanges=false
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
[app]
news-feed\items\httpsfeedqgisorg\disabled=true
plugin_installer\checkOnStart=false
askToSaveMemoryLayers=false
[plugin-manager]
automatically-check-for-updates=false
[fonts]
downloadMissingFonts=false
[PythonPlugins]
processing=true
MetaSearch=false
db_manager=false
"""


def missing():
    """What this machine lacks for it, if anything."""
    return [name for name in ("qgis", "qgis_process", "xvfb-run", "xauth") if not shutil.which(name)]


def qgis_process():
    """Debian's `qgis_process` is a script that adds `--noversioncheck`, which the program may not know."""
    first = shutil.which("qgis_process")
    return shutil.which(f"{first}.bin") or first


def environment(folder):
    """QGIS must find its own Python, and not that of a virtual environment."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith(("PYTEST", "VIRTUAL_ENV", "QT_"))}
    path = os.pathsep.join([str(Path(shutil.which("qgis")).parent), "/usr/bin", "/bin"])
    kept["PIP_COMPILE"] = "0"  # half of an installation's time goes on compiling modules that are never imported
    return kept | {"PATH": path, "LC_ALL": "C.UTF-8", "QGIS_CUSTOM_CONFIG_PATH": str(folder)}


def drive(scripts, folder, **given):
    """Run each `step_…` of `scripts` in turn, with `given`. Give each one's traceback, if any, and the log."""
    settings = folder / "profiles" / "default" / "QGIS" / "QGIS3.ini"
    if not settings.exists():
        settings.parent.mkdir(parents=True)
        settings.write_text(SETTINGS, encoding="utf-8")
    report, log, start = folder / "report.json", folder / "qgis.log", folder / "start.py"
    report.write_text("{}")
    given |= {"zip": build(folder), "folder": folder, "report": report, "scripts": scripts}
    start.write_text(f"import sys\nsys.path.insert(0, {str(INSIDE)!a})\nimport user\nuser.begin()\n")
    command = ["xvfb-run", "-a", "-s", "-screen 0 1366x768x24", "qgis", "--nologo", "--noversioncheck"]
    with (
        log.open("w") as output,
        subprocess.Popen(
            [*command, "--profiles-path", folder, "--code", start],
            env=environment(folder) | {"GIVEN": json.dumps(given, default=str)},
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        ) as qgis,
    ):
        try:
            qgis.wait(60 * MINUTES)
        except subprocess.TimeoutExpired:
            os.killpg(qgis.pid, signal.SIGKILL)
    return json.loads(report.read_text()) | {"exit": qgis.returncode or ""}, log.read_text("utf-8", "replace")
