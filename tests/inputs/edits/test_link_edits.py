"""Edits of links' speeds and limits, and of terminals."""

import pytest

import spatialforest as sf


@pytest.fixture
def study(valley):
    (valley / "terminals.csv").write_text("id,lon,lat\nyard,25,63.3")
    text = (valley / "study.toml").read_text().replace("format = 1", "format = 2")
    edits = """terminals = "terminals.csv"
        [[edits]]
        layer = "network"
        ids = ["r1", "r2"]
        set = { max_weight = 20, capacity = 5000, speed = 30 }
        [scenarios.mended]
        edits = [{ layer = "network", ids = "r1", set = { max_weight = "", capacity = "" } }]
    """
    (valley / "study.toml").write_text(text + edits)
    return sf.load(valley)


def links(study, field):
    return study._setup.inputs.tables(1)["network"][field].fillna(-1).tolist()


def test_an_empty_text_lifts_a_limit_also_once_saved(study, tmp_path):
    study.edit("network", ids=["r1"], set={"max_weight": None, "capacity": None}).save(tmp_path / "saved")
    for mended in (study.scenario("mended"), sf.load(tmp_path / "saved")):
        assert (links(mended, "max_weight"), links(mended, "capacity")) == ([-1, 20, -1, -1], [-1, 5000, -1, -1])
        assert mended._setup.inputs.said[-1] == "Cleared max_weight and cleared capacity in 1 link (North road)."


def test_a_blank_speed_is_scaled_and_a_speed_that_is_set_holds_as_given(study):
    slow = study.edit("network", scale={"speed": 0.5}).edit("network", ids=["r2"], set={"speed": "70"})
    assert (links(slow, "speed"), links(slow, "speed_factor")) == ([30, 70, -1, -1], [0.5, 1, 0.5, 0.5])


def test_a_new_class_warns_of_the_speed_that_still_holds(study):
    (warning,) = study.edit("network", ids=["r1", "r3"], set={"class": "Primary"})._setup.warnings
    assert "class of 1 link, namely North road (r1), where speed is given" in warning
    assert not study.edit("network", set={"class": "primary", "speed": ""})._setup.warnings


def test_the_last_terminal_cannot_be_removed_but_the_cure_is_named(study):
    with pytest.raises(sf.StudyError, match=r"every terminal.*set = \{ capacity = 0 \}"):
        study.edit("terminals", ids=["yard"], remove=True)
