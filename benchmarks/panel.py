"""The QGIS panel's what-if on `georgia`, by a new engine and by one that has run the study. Linux only."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

WHAT_IF = [{"layer": "mills", "ids": ["pulp-a"], "remove": True}]


def engine() -> "subprocess.Popen[str]":
    """It ends when its input is closed."""
    command = [sys.executable, "-m", "spatialforest", "panel"]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def cpu_seconds(process: "subprocess.Popen[str]") -> float:
    """Since it started."""
    user, system = Path(f"/proc/{process.pid}/stat").read_text(encoding="utf-8").rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def ask(process: "subprocess.Popen[str]", **request: object) -> tuple[float, dict[str, Any]]:
    """The CPU seconds of a request, and its answer."""
    before = cpu_seconds(process)
    print(json.dumps(request), file=process.stdin, flush=True)
    answer = next(json.loads(line)["answer"] for line in process.stdout or [] if line.startswith('{"answer"'))
    if answer["problems"]:
        raise SystemExit(str(answer["problems"]))
    return cpu_seconds(process) - before, answer


def main() -> None:
    """Print the figures."""
    with tempfile.TemporaryDirectory() as out, engine() as warm:
        opened = ask(warm, verb="example", name="georgia", copies=f"{out}/georgia")[1]
        layers = {
            each["role"]: [{"path": each["path"], "layer": each["layer"], **each["options"]}]
            for each in opened["sources"]
        }
        study = {key: opened[key] for key in ("format", "folder", "kept")}
        study |= {"model": "industry", "layers": layers, "scenario": ""}
        for years in (4, 1):
            study["settings"] = opened["settings"] | {"years": years}
            ask(warm, verb="run", study=study | {"what_if": []}, out=f"{out}/base {years}")
            request = {"verb": "run", "study": study | {"what_if": WHAT_IF}}
            kept, answer = ask(warm, **request, out=f"{out}/kept {years}")
            with engine() as cold:
                new = ask(cold, **request, out=f"{out}/new {years}")[0]
            page = ask(warm, verb="page", file=answer["results"][-1]["file"])[0]
            print(
                f"  years = {years}: new engine {new:.1f} CPU s, kept engine {kept:.1f} CPU s, ratio {new / kept:.1f}, "
                f"page {page:.1f} CPU s"
            )
