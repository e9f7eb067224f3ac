import pickle

import pytest
from geopandas.testing import assert_geodataframe_equal

import spatialforest as sf
from tests.studies import problems, random_layers, tabled


def test_the_callers_frames_and_the_study_never_change():
    layers = random_layers(3)
    study = sf.Study(**layers)
    before = study.run()
    for name, frame in random_layers(3).items():
        assert_geodataframe_equal(layers[name], frame)
    layers["mills"].loc[:, "capacity"] = 0.0
    study.set({"costs.wage": 9000}).run()
    assert_geodataframe_equal(study.run().mills, before.mills)


def test_a_table_of_settings_changes_only_what_it_names():
    study = (
        sf.example("valley")
        .set({"transport.modes.rail.handling": 1})
        .set({"transport": {"modes": {"rail": {"cost_per_km": 0.03}}}})
    )
    assert study.routes().query("origin == 'm1' and destination == 'port'")["cost"].tolist() == [7]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"costs.wages": 1}, "There is no setting costs.wages. Did you mean costs.wage?"),
        ({"wage": 1}, "Did you mean costs.wage?"),
        ({"transport.modes.rail.handlin": 1}, "Did you mean transport.modes.rail.handling?"),
        ({"transport.modes.ice.handling": 1}, "transport.modes.ice.cost_per_km has no default"),
        ({"costs.wage": -1}, "costs.wage is -1, but it should be greater than or equal to 0"),
        ({"costs.wage": True}, "not true or false"),
        ({"costs.wage": float("nan")}, "finite"),
        ({"finance.tax": 0}, "finance.tax is a setting of the plan model, and this study is of the industry model"),
        ({"layers.mills.crs": 3067}, "the layers are read already. Use edit"),
        ({"costs": 3}, "it is a table"),
        ({"wood.supply": "near"}, "'routed' or 'catchment'"),
        ({"model": "industy"}, "Did you mean industry?"),
        ({"sawmilling.worker_min_size": 1, "sawmilling.worker_slope": 1}, "A worker would saw nothing"),
    ],
)
def test_bad_settings(changes, message):
    assert message in problems(lambda: sf.example("valley").set(changes).run())


def test_the_freight_table_overrides_a_route(valley):
    (valley / "freight.csv").write_text("mill,market,cost\nm3,port,0.5\n")
    with (valley / "study.toml").open("a") as file:
        file.write('freight = "freight.csv"\n')
    result = sf.load(valley).run()
    assert result.flows.query("mill == 'm3'")[["market", "freight"]].to_numpy().tolist() == [["port", 0.5]]
    assert result.routes.query("origin == 'm3'")["modes"].tolist() == ["freight table"]


def test_a_study_with_no_map_has_no_graph():
    study = tabled({"capacity": [1]}, {"demand": [1], "price": 99}, [[2]])
    assert "no network" in problems(study.graph)
    assert study.routes()["cost"].tolist() == [2]
    assert "no site has coordinates" in problems(study.run().map)


def test_summaries_for_a_notebook(valley_result):
    study = sf.example("valley").set({"name": "<b>"})
    assert "3 mills, capacity 180,000 m³/year" in repr(study)
    assert "&lt;b&gt;" in study._repr_html_()
    assert "160,000" in valley_result._repr_html_()


def test_studies_results_and_errors_survive_pickling(valley_result):
    study, result, error = pickle.loads(pickle.dumps((sf.example("valley"), valley_result, sf.StudyError(["a", "b"]))))  # noqa: S301
    assert study.run().summary.equals(result.summary)
    assert error.problems == ["a", "b"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format = 3", "Upgrade spatialforest"),
        ("name = oops", "is not valid TOML"),
        ('name = "C:\\Users\\me"', "Write a Windows path with /"),
        ("layers = 3", "layers must be a table"),
        ("", "The study has no network and no freight"),
        ('[layers]\nmill = "mills.csv"', "Did you mean mills?"),
    ],
)
def test_bad_study_files(valley, text, message):
    (valley / "study.toml").write_text(text)
    assert message in problems(lambda: sf.load(valley))
