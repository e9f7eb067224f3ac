"""Our own parsers must raise nothing but `StudyError`, whatever they are given.

`test_parsers.py` tries each target briefly. For longer, with atheris: `python -m tests.fuzz table -max_total_time=120`.
"""
# ruff: noqa: E501

import sys
import tempfile
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path

import pandas as pd

import spatialforest as sf
from spatialforest.core.errors import Report
from spatialforest.core.settings import parse_assignment
from spatialforest.inputs.cells.numbers import parse_numbers
from spatialforest.inputs.cells.sheet import plain
from spatialforest.inputs.cells.units import unit_factor
from spatialforest.inputs.layers import read_rows
from spatialforest.models import MODELS
from spatialforest.study.toml_reader import read_document, setup_of

SEEDS = {
    "number": [b"1 234,5", b"$1,234.5", b"15%", b"-1e5", b"1000 m3/acre"],
    "table": [
        b'sep=;\r\nTitle\r\nID;Name;lon;lat;Capacity (1000 m3);status\r\n007;"a;b";25,1;63;1 200,5;open\r\nTotal;;;;1\r\n',
        b"id,wkt,capacity,cost (USD/MBF),integrated\nm\xe4,POINT (25 63),5,$3,yes\n",
    ],
    "setting": [
        b"costs.wage={ 1 = 700, 5 = 900 }",
        b"transport.modes.ferry={ cost_per_km = 1 }",
        b"allocation.max_new=all",
        b"years=2",
        b"costs.wage={ 1 = 9008888888888888888888888888 }",
        b"investment.outside=5e3",
    ],
    "edit": [
        b'edits = [{ layer = "mills", ids = ["m1"], set = { capacity = "5 000" }, scale = { fixed_cost = 2 }, from_year = 1 }]',
        b'edits = [{ layer = "network", where = { km = { min = 50 } }, within = [20, 60, 30, 65], remove = true }]',
        b'edits = [{ layer = "mills", add = [{ name = "a", lon = 25, lat = 63, capacity = 1 }] }, { protect = [24, 63, 25, 64] }]',
        b"[scenarios.a]\nbased_on = []\nset = { years = 2 }\nsite = { candidates = [24, 62, 26, 64], grid_km = 90, capacity = 1 }",
    ],
}


@cache
def _scratch():
    return tempfile.TemporaryDirectory()


@cache
def _valley():
    return sf.example("valley")


def _file(name, content):
    path = Path(_scratch().name, name)
    path.write_bytes(content)
    return path


def number(content):
    text = content.decode("utf-8", "replace")
    parse_numbers(pd.Series(text.split("|"), dtype=object))
    unit_factor(text, "m³/ha")
    plain(text)


def table(content):
    read_rows(MODELS["industry"].schema.inputs["mills"], _file("mills.csv", content), Path(), Report(), placed=True)


def setting(content):
    _valley().set(dict([parse_assignment(content.decode("utf-8", "replace"))]))._setup.case()


def edit(content):
    file = _file("study.toml", content)
    setup = setup_of(read_document(file, Report()) | {"layers": dict(_valley()._setup.inputs.read)}, file, Report())
    for name in setup.scenarios:
        setup.in_scenario(name)


def attempt(target, content):
    with suppress(sf.StudyError):
        globals()[target](content)


if __name__ == "__main__":
    import atheris

    warnings.simplefilter("error")
    target = sys.argv.pop(1)
    for module in [module for name, module in sys.modules.items() if name.startswith(("spatialforest.", "tomllib"))]:
        for owner in [module, *(each for each in vars(module).values() if isinstance(each, type))]:
            for each in vars(owner).values():
                if hasattr(each, "__code__") and each.__module__ == module.__name__:
                    atheris.instrument_func(each)
    with tempfile.TemporaryDirectory() as corpus:
        for index, seed in enumerate(SEEDS[target]):
            Path(corpus, str(index)).write_bytes(seed)
        atheris.Setup([*sys.argv, corpus], lambda content: attempt(target, content))
        atheris.Fuzz()
