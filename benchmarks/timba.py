"""TiMBA's reference workbook from 2020 to 2023, start to finish, beside TiMBA 1.4.2 in an environment of its own."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

import spatialforest as sf
from benchmarks.timba_files import CACHE, WORKBOOK, timba_input
from benchmarks.timing import process, program

PERIODS, YEAR = 3, 2023


def _theirs(source: Path, folder: Path) -> tuple[float, float, pd.DataFrame]:
    scripts = CACHE / "timba" / "bin"
    if not (scripts / "timba").exists():
        subprocess.run([sys.executable, "-m", "venv", scripts.parent], check=True)
        subprocess.run([scripts / "pip", "install", "--quiet", "pytimba==1.4.2"], check=True)
    data = folder / "TiMBA" / "data"
    shutil.copytree(source, data / "input", ignore=shutil.ignore_patterns("ScP0[1-9]*"))
    (data / "input" / "03_Serialization").mkdir()
    options = ["-MP", str(PERIODS), "-FP", str(folder), "-C", "False", "-SD", "False", "-S", "False"]
    seconds, memory = program([str(scripts / "timba"), "run", *options], folder, repeats=1)
    shutil.copytree(data / "output", "/tmp/timba/kept", dirs_exist_ok=True)
    return seconds, memory, pd.read_csv(next(data.glob("output/data/results_D*.csv")))


def main() -> None:
    """Print the figures."""
    source = timba_input()
    if source is None:
        raise SystemExit("pip could not fetch pytimba 1.3.0.")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        shutil.copy(source / WORKBOOK, folder / "world.xlsx")
        study = f'model = "equilibrium"\nyears = {PERIODS + 1}\n[layers]\nworkbook = "world.xlsx"\n'
        (folder / "study.toml").write_text(study, encoding="utf-8")
        seconds, memory = process("-m", "spatialforest", "run", scratch)
        ours = sf.read_result(folder / "out").balances
        print(f"  ours   {seconds:.1f} s, {memory:.0f} MB")
        their_seconds, their_memory, theirs = _theirs(source, folder)
    print(f"  TiMBA  {their_seconds:.0f} s, {their_memory:.0f} MB")
    print(f"  ratio  {their_seconds / seconds:.0f} in time, {their_memory / memory:.1f} in memory")
