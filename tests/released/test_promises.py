"""What has been released keeps working. The lists may gain names, and the files in `format-1` never change."""

import inspect
import shutil
import sqlite3
import tomllib
from contextlib import closing
from pathlib import Path

import pyogrio
import pytest
import typer

import spatialforest as sf
from spatialforest.calibrating import Calibration
from spatialforest.cli.commands import app
from spatialforest.inputs.edits import Edit, Scenario, Siting
from spatialforest.inputs.source import Source
from spatialforest.models import MODELS
from spatialforest.schema import load_schema
from spatialforest.settings import StudySettings, describe

HERE = Path(__file__).parent
STORED = HERE / "format-1"


def signature(function):
    parameters = [each.replace(annotation=each.empty) for each in inspect.signature(function).parameters.values()]
    return str(inspect.Signature(parameters))


def callables():
    for name in sf.__all__:
        yield name + signature(public) if inspect.isfunction(public := getattr(sf, name)) else name
    yield "Study" + signature(sf.Study)
    for kind in (sf.Study, sf.Result, Calibration):
        for name, member in vars(kind).items():
            if not name.startswith("_"):
                yield f"{kind.__name__}.{name}" + (signature(member) if callable(member) else "")


def commands():
    for name, command in typer.main.get_command(app).commands.items():
        for each in [] if command.hidden else command.params:
            place = each.opts[0] if each.opts[0].startswith("-") else f"argument {command.params.index(each) + 1}"
            yield f"spatialforest {name} {place}" + " (required)" * each.required


def data_names():
    """Each table, and the names in it."""
    schemas = {name: model.schema for name, model in MODELS.items()}
    schemas |= {name: load_schema((name,), StudySettings) for name in ("calibration", "demand", "check")}
    for name, schema in schemas.items():
        for role, layers in (("reads", schema.inputs), ("writes", schema.results)):
            for layer in layers.values():
                own = [field for field in layer.fields.values() if not field.setting]
                yield f"{name} {role} {layer.name}", ["=".join([field.name, *field.aliases]) for field in own]
    for name, model in MODELS.items():
        yield f"{name} settings", [each.key for each in describe(model.settings)]
    for kind in (Source, Edit, Siting, Scenario):
        yield f"options of {kind.__name__.lower()}", list(kind.model_fields)


def data_lines():
    return [f"{table}: {', '.join(names)}" for table, names in data_names()]


def test_the_public_names_signatures_and_flags_are_those_released():
    assert sorted([*callables(), *commands()]) == sorted((HERE / "interface.txt").read_text("utf-8").splitlines())


def test_the_layers_fields_aliases_settings_and_options_are_those_released():
    assert data_lines() == (HERE / "names.txt").read_text("utf-8").splitlines()


def test_an_error_lists_its_problems():
    with pytest.raises(ValueError, match="wage") as raised:
        sf.load(STORED).set({"costs.wage": "high", "years": 0})
    assert (type(raised.value), len(raised.value.problems)) == (sf.StudyError, 2)


def test_the_import_contract_keeps_every_model_apart():
    contracts = tomllib.loads((HERE.parents[1] / "pyproject.toml").read_text("utf-8"))["tool"]["importlinter"]
    [apart] = [each["modules"] for each in contracts["contracts"] if each["type"] == "independence"]
    assert {module.rpartition(".")[2] for module in apart} == set(MODELS)


@pytest.mark.parametrize("file", sorted(STORED.rglob("*.gpkg")), ids=lambda file: file.stem)
def test_a_result_of_format_1_opens_whole(file, tmp_path):
    result = sf.read_result(shutil.copy(file, tmp_path / "stored.gpkg"))
    names = set(pyogrio.list_layers(tmp_path / "stored.gpkg")[:, 0]) - {"run", "layer_styles"}
    assert "summary" in names
    for name in names:
        stored = pyogrio.read_dataframe(tmp_path / "stored.gpkg", layer=name)
        read = getattr(result, name)[stored.columns]
        assert ((read == stored) | (read.isna() & stored.isna())).all(axis=None)
    result.save(tmp_path / "again")
    assert sf.read_result(tmp_path / "again").settings == result.settings


def test_a_field_that_is_newer_than_a_result_is_blank(tmp_path):
    file = shutil.copy(STORED / "results.gpkg", tmp_path)
    with closing(sqlite3.connect(file)) as database:
        database.executescript(
            "ALTER TABLE mills DROP new_site; ALTER TABLE mills DROP rent; ALTER TABLE mills DROP status"
        )
    result = sf.read_result(file)
    assert result.mills[["new_site", "rent", "status"]].isna().all(axis=None)
    result.save(tmp_path / "again")
    assert sf.compare(result, sf.load(STORED).run()).mills["output_change"].abs().max() == 0


def test_a_study_of_format_1_runs():
    """Mill a delivers at 50 + 10, and b at 70 + 5. The town takes 120, and then 132."""
    study = sf.load(STORED)
    assert list(study.run().mills["output"][:2]) == pytest.approx([100, 20])
    assert list(study.run().markets["demand"]) == pytest.approx([120, 132])
    assert list(study.scenario("closure").run(years=1).summary["slack"]) == pytest.approx([20])
