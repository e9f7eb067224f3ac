"""Reading a study of format 2: its tables, units by product, wide layers, edits and `init`."""

import math
import tomllib

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import spatialforest as sf
from spatialforest.core import Report
from spatialforest.inputs import measure_of, parse_sources
from spatialforest.study.draft import draft_study

SHORT_TON = 2000 * 0.45359237 / 1000


def table(header, *rows):
    return pd.DataFrame(rows, columns=header.split(","))


LAYERS = {
    "products": table(
        "id,unit,tonnes,cords",
        ("sawlogs", "m³", 0.8, None),
        ("pulpwood", "m³", 0.9, 0.4),
        ("lumber", "m³", None, None),
        ("pulp", "t", None, None),
    ),
    "recipes": table(
        "process,product,amount",
        ("saw", "lumber", 1),
        ("saw", "sawlogs", -2),
        ("cook", "pulp", 1),
        ("cook", "pulpwood", -4),
    ),
    "processes": table("process,kind,cost", ("saw", "sawmill", 50), ("cook", "pulp mill", 300)),
    "mills": table("id,kind,capacity", ("S", "sawmill", 100), ("P", "Pulp mill", 50)),
    "markets": table("id,product,demand,price,anywhere", ("L", "lumber", 70, 200, True), ("U", "pulp", 30, 500, True)),
    "timber": table("forest,product,limit,price", ("F", "sawlogs", 8, 30), ("F", "pulpwood", 9, 10)),
    "freight": table("forest,mill,cost", ("F", "S", 8), ("F", "P", 6)),
}
WIDE = table("id,SAW,PULP,price", ("F", 40, 90, 9), ("G", 25, None, None))


def study(**changes):
    return sf.Study(**{"format": 2} | LAYERS | changes)


def read(made, layer):
    return made._setup.inputs.tables(1)[layer]


def in_units(layer, **units):
    return {layer: {"data": LAYERS[layer], "units": units}}


def test_format_1_is_told_what_to_write():
    with pytest.raises(sf.StudyError, match=r"layers\.timber: .* format = 2"):
        study(format=1)


def test_the_format_is_fixed():
    with pytest.raises(sf.StudyError, match="cannot be changed"):
        study().set({"format": 1})
    with pytest.raises(sf.StudyError, match="cannot be changed"):
        study(scenarios={"old": {"set": {"format": 1}}}).scenario("old")
    with pytest.raises(sf.StudyError, match="cannot be changed"):
        study().sweep({"format": [1, 2]})
    with pytest.raises(sf.StudyError, match="path by year"):
        study(format={1: 2, 2: 1})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"timber": table("forest,product", ("F", "sawlog"))}, r'row 1 .F sawlog.: product is "sawlog", .* sawlogs'),
        ({"forests": table("id", ("G",))}, 'forest is "F", which is not in the layer forests'),
        (
            {"freight": table("forest,mill,cost", ("F", "S", 8), ("F", "S", 6))},
            'forest "F" and mill "S" is a duplicate',
        ),
        ({"tariffs": table("duty", (1,), (2,))}, "duplicate"),
        ({"markets": LAYERS["markets"].assign(elasticity=0.5)}, "at most 0"),
        ({"products": LAYERS["products"].assign(unit="tons")}, "short or metric"),
        (in_units("timber", limit="1000 tons"), "short or metric"),
        (in_units("timber", limit="cords"), "one m³ of sawlogs, in the column cords"),
        (in_units("timber", price="USD/MBF"), "log rule, in one m³ of sawlogs, in the column mbf"),
        (in_units("timber", price="cord"), "cannot be converted"),
        (in_units("timber", limit="t/day"), "cannot be converted"),
        (in_units("mills", capacity="m3"), "one t of pulp, in the column wood"),
        (in_units("freight", cost="USD/t"), "in the column tonnes"),
        ({"forests": table("id,allowable_cut (MBF)", ("F", 5))}, "log rule"),
        ({"timber": {"data": WIDE, "products": {"sawlogs": {"quantty": "SAW"}}}}, "Did you mean quantity"),
        ({"timber": {"data": WIDE, "products": {"sawlogs": 3}}}, "Give a column"),
        ({"mills": {"data": LAYERS["mills"], "products": {"a": "b"}}}, "only the layer timber"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(sf.StudyError, match=message):
        study(**changes)


def test_measures():
    assert measure_of("m³") == ("volume", 1)
    assert measure_of("MBF") == ("volume", 2.36)
    assert measure_of("1000 green tons") == ("mass", pytest.approx(1000 * SHORT_TON))
    assert measure_of("dry t") == ("mass", 1)
    assert measure_of("cord")[0] == "other"
    assert math.isnan(measure_of("bale")[1])


def test_each_row_is_converted_by_its_product_and_only_once(tmp_path):
    made = study(**in_units("timber", limit="1000 green tons", price="USD/green ton"))
    made = made.edit("timber", add=table("forest,product,limit (cords)", ("G", "pulpwood", 2)))
    made.save(tmp_path)
    for each in (made, sf.load(tmp_path)):
        timber = read(each, "timber")
        assert list(timber["limit"]) == pytest.approx([8000 * SHORT_TON / 0.8, 9000 * SHORT_TON / 0.9, 5])
        assert list(timber["price"][:2]) == pytest.approx([30 * 0.8 / SHORT_TON, 10 * 0.9 / SHORT_TON])


def test_mills_and_demand_take_the_unit_of_what_they_make_and_buy():
    mills = [table("id,capacity (MMBF)", ("S", 10)), table("id,kind,capacity (short tons)", ("P", "pulp mill", 1000))]
    made = study(mills=mills, demand=table("market,year,demand (1000 t)", ("U", 2, 3)))
    assert list(read(made, "mills")["capacity"]) == pytest.approx([23_600, 1000 * SHORT_TON])
    assert list(read(made, "demand")["demand"]) == [3000]
    assert any("nominal 2.36" in warning for warning in made._setup.warnings)
    assert "capacity 907 t/year, capacity 23,600 m³/year" in repr(made)


def test_a_wide_layer(tmp_path):
    products = {
        "sawlogs": {"limit": "SAW"},
        "pulpwood": {"quantity": "PULP", "price": "price", "elasticity": 0.5, "units": {"quantity": "cord"}},
    }
    made = study(timber={"data": WIDE, "products": products})
    made.save(tmp_path)
    assert not made._setup.warnings
    for each in (made, sf.load(tmp_path)):
        rows = read(each, "timber")[["forest", "product", "quantity", "limit", "price"]].fillna(-1)
        assert rows.to_numpy().tolist() == [
            ["F", "sawlogs", -1, 40, -1],
            ["G", "sawlogs", -1, 25, -1],
            ["F", "pulpwood", 225, -1, 9],
        ]


def test_a_wide_layer_without_ids_is_numbered_as_forests_are():
    wide = WIDE.drop(columns="id")
    made = study(timber={"data": wide, "products": {"sawlogs": "SAW", "pulpwood": "PULP"}})
    assert list(read(made, "timber")["forest"]) == ["1", "2", "1"]


def test_a_source_of_one_product_can_be_written_out_and_read_again():
    layer = study()._setup.schema.inputs["timber"]
    sources = parse_sources(layer, {"data": WIDE, "products": {"sawlogs": "SAW", "pulpwood": "PULP"}}, Report())
    again = [source.model_dump(exclude={"data"}, exclude_defaults=True) | {"data": WIDE} for source in sources]
    assert list(read(study(timber=again), "timber")["quantity"]) == [40, 25, 90]


def test_protection_takes_its_share_of_timber():
    forests = gpd.GeoDataFrame(
        {"id": ["F", "G"]}, geometry=[shapely.box(0, 0, 2, 1), shapely.box(-1, 0, 0, 1)], crs=4326
    )
    timber = table("forest,product,quantity,limit", ("F", "sawlogs", 6, 8), ("G", "sawlogs", None, None))
    made = study(forests=forests, timber=timber).protect([-2, -1, 1, 2])
    assert list(read(made, "timber")["limit"]) == pytest.approx([4, 0])
    assert read(made, "timber")["quantity"][0] == pytest.approx(3)
    assert "Protected land in 2 forest units" in repr(made)


def test_edits_of_the_new_tables():
    made = (
        study()
        .edit("timber", where={"product": "pulpwood"}, scale={"price": 2})
        .edit("recipes", where={"product": "sawlogs"}, set={"amount": -1.8})
        .edit("tariffs", add={"origin": "S", "duty": 5})
        .edit("mills", where={"kind": "pulp mill"}, remove=True)
        .site([{"id": "N"}], capacity=5, kind="pulp mill")
    )
    assert list(read(made, "timber")["price"]) == [30, 20]
    assert read(made, "recipes")["amount"][1] == -1.8
    assert list(read(made, "freight")["mill"]) == ["S"]
    assert list(read(made, "mills")["kind"]) == ["sawmill", "pulp mill"]
    with pytest.raises(sf.StudyError, match="already has S / any / any"):
        made.edit("tariffs", add={"origin": "S", "duty": 6})
    with pytest.raises(sf.StudyError, match="no product with the id bark"):
        made.edit("timber", add={"forest": "F", "product": "bark"})
    with pytest.raises(sf.StudyError, match="not in the layer products"):
        made.edit("markets", set={"product": "bark"})


def drafted(folder, tables):
    for name, rows in tables.items():
        rows.to_csv(folder / f"{name}.csv", index=False)
    draft_study(folder)
    return (folder / "study.toml").read_text(encoding="utf-8")


def test_init_knows_the_new_tables(tmp_path):
    tables = LAYERS | {
        "tariffs": table("origin,duty", ("S", 5)),
        "mills": LAYERS["mills"].rename(columns={"kind": "Type"}),
    }
    document = tomllib.loads(drafted(tmp_path, tables))
    assert document["format"] == 2
    assert {name: source["path"] for name, source in document["layers"].items()} == {n: f"{n}.csv" for n in tables}
    assert list(read(sf.load(tmp_path), "mills")["kind"]) == ["sawmill", "pulp mill"]


def test_init_sets_aside_an_unrelated_kind_and_offers_assortments(tmp_path):
    tables = {
        "mills": table("id,kind,capacity", ("S", "family firm", 100)),
        "markets": table("id,product,demand,price", ("L", "2x4", 70, 200)),
        "forests": WIDE.assign(lon=25, lat=62),
    }
    text = drafted(tmp_path, tables)
    assert "columns.kind = false  # GUESS" in text
    assert "columns.product = false  # GUESS" in text
    assert '# products.pulpwood = { limit = "PULP", price = … }' in text
