"""Laws of the parsers that we wrote. Those of numbers are in `test_numbers.py`."""

import csv
import io
import tomllib
from functools import reduce

import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st

from spatialforest.core.settings import parse_assignment
from spatialforest.inputs.cells.sheet import plain, split_unit
from spatialforest.inputs.formats.file_kinds import read_file
from spatialforest.inputs.formats.request import Request
from tests import fuzz

TEXT = st.text(st.characters(exclude_categories=["Cs", "Cc"]), min_size=1, max_size=8)
SCALARS = st.one_of(
    st.booleans(),
    st.sampled_from(
        [0, 1, -1, 2, 63, 2**63 - 1, 0.5, 1e308, float("inf"), float("nan"), "", "mills", "m1", "capacity", "a.csv"]
    ),
    st.dates(),
    TEXT,
)
KEYS = st.sampled_from(
    ["capacity", "id", "lon", "lat", "min", "max", "path", "layer", "columns", "where", "geometry", "1", "mode", ""]
)
VALUES = st.recursive(
    SCALARS, lambda inner: st.lists(inner, max_size=4) | st.dictionaries(KEYS, inner, max_size=3), max_leaves=5
)


@given(st.data(), TEXT.filter(lambda text: not set(text) & set("()[]")))
def test_a_header_matches_whatever_its_case_spacing_and_unit(data, unit):
    spelt = "".join(
        data.draw(st.sampled_from(["", " ", "_", "-"])) + data.draw(st.sampled_from([a, a.upper()]))
        for a in "allowablecut"
    )
    assert plain(f"{spelt} ({unit}) ") == plain("allowable_cut")
    assert split_unit(f"{spelt} [{unit}]")[1] == unit.strip()


@given(
    st.lists(st.tuples(TEXT, TEXT).map(lambda pair: [f"a{pair[0]}\n;,z", f'"{pair[1]}z']), min_size=1, max_size=4),
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_a_table_reads_back_as_it_was_written(rows, separator, encoding):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([["id", "name"], *rows])
    request = Request(fuzz._file("table.csv", text.getvalue().encode(encoding)), headers=frozenset(["id", "name"]))
    assert read_file(request).frame.to_numpy().tolist() == rows


@given(st.integers() | st.floats(allow_nan=False) | st.booleans() | TEXT)
def test_set_reads_a_value_as_the_study_file_would(value):
    assert parse_assignment(tomli_w.dumps({"key": value})) == ("key", value)


@pytest.mark.parametrize("target", fuzz.SEEDS)
def test_each_seed_is_sound(target):
    for seed in fuzz.SEEDS[target]:
        assert getattr(fuzz, target)(seed) is None


@pytest.mark.parametrize("target", fuzz.SEEDS)
@settings(max_examples=2 * settings().max_examples)
@given(st.data())
def test_damaged_input_raises_only_study_error(target, data):
    content = data.draw(st.sampled_from(fuzz.SEEDS[target]))
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(content)))
        content = content[:start] + data.draw(st.binary(max_size=3)) + content[start + data.draw(st.integers(0, 4)) :]
    fuzz.attempt(target, content)


def places(value, path=()):
    yield path
    for key, item in enumerate(value) if isinstance(value, list) else value.items() if isinstance(value, dict) else ():
        yield from places(item, (*path, key))


@settings(max_examples=4 * settings().max_examples)
@given(st.data())
def test_any_value_anywhere_in_an_edit_raises_only_study_error(data):
    document = tomllib.loads(data.draw(st.sampled_from(fuzz.SEEDS["edit"])).decode())
    *way, last = data.draw(st.sampled_from(list(places(document))[1:]))
    reduce(lambda table, key: table[key], way, document)[last] = data.draw(VALUES)
    fuzz.attempt("edit", tomli_w.dumps(document).encode())


@settings(max_examples=4 * settings().max_examples)
@given(
    st.sampled_from(
        [seed.partition(b"=")[0] for seed in fuzz.SEEDS["setting"]] + [b"transport", b"model", b"start_year"]
    ),
    VALUES,
)
def test_any_value_of_a_setting_raises_only_study_error(key, value):
    written = tomli_w.dumps({"v": [0, value]}).removeprefix("v = [\n    0,\n").removesuffix(",\n]\n")
    fuzz.attempt("setting", key + b"=" + written.encode())
