"""Forest economies with no map, as plain tables: the worked example, and random ones."""

from itertools import product

import numpy as np
import pandas as pd

import spatialforest as sf


def table(columns, *rows):
    return pd.DataFrame(list(rows), columns=columns.split())


def recipes(**processes):
    rows = [(name, *part) for name, parts in processes.items() for part in parts.items()]
    return table("process product amount", *rows)


def study(tables, **more):
    return sf.Study(format=2, **(tables | more))


def worked_example():
    """One forest, a sawmill and a pulp mill. Lumber and pulp have one price at every gate."""
    return {
        "products": table(
            "id unit disposal",
            ("sawlogs", "m³", 0),
            ("pulpwood", "m³", 0),
            ("chips", "m³", 2),
            ("lumber", "m³", 0),
            ("pulp", "t", 0),
        ),
        "timber": table(
            "forest product quantity price elasticity harvest_cost",
            ("F", "sawlogs", None, 30, None, 10),
            ("F", "pulpwood", 100_000, 10, 0.5, 12),
        ),
        "recipes": recipes(
            sawing={"lumber": 1, "sawlogs": -2, "chips": 0.6},
            grinding={"pulp": 1, "pulpwood": -4},
            cooking={"pulp": 1, "chips": -4},
        ),
        "processes": table(
            "process kind cost",
            ("sawing", "sawmill", 50),
            ("grinding", "pulp mill", 300),
            ("cooking", "pulp mill", 290),
        ),
        "mills": table("id kind capacity", ("S", "sawmill", 100_000), ("P", "pulp mill", 50_000)),
        "markets": table("id product price anywhere", ("yard", "lumber", 200, True), ("world", "pulp", 500, True)),
        "freight": table("forest mill to_mill cost", ("F", "S", None, 8), ("F", "P", None, 6), (None, "S", "P", 5)),
    }


def random_economy(seed, *, taxes=True):
    """An economy in which each kind of curve, limit and tax is likely to matter somewhere."""
    random = np.random.default_rng(seed)
    tables = _industry(random) | _forests(random) | {"markets": _markets(random, taxes)}
    tables["freight"] = _freight(random, tables)
    if taxes:
        rows = table(
            "origin destination product",
            ("east", None, None),
            ("east", "west", "lumber"),
            ("east", "town", None),
            ("combine", None, "lumber"),
            ("saw0", "town", None),
            (None, "port", "lumber"),
        )
        rows = rows.assign(tariff=_some(random, 6, 0, 0.2, 0.6), duty=random.uniform(0, 12, 6))
        tables["tariffs"] = rows[(random.random(6) < 0.6) | (rows.index == 0)]
    return tables


def _some(random, count, low, high, share):
    return np.where(random.random(count) < share, random.uniform(low, high, count), np.nan)


def _industry(random):
    draw = random.uniform
    kinds = ["saw"] * random.integers(2, 5) + ["pulp"] * random.integers(1, 3) + ["paper", "pellet"]
    count = len(kinds)
    mills = pd.DataFrame(
        {
            "id": [f"{kind}{kinds[:n].count(kind)}" for n, kind in enumerate(kinds)],
            "kind": ["sawmill" if kind == "saw" else f"{kind} mill" for kind in kinds],
            "capacity": draw(2e4, 9e4, count),
            "cost_elasticity": np.nan_to_num(_some(random, count, 0.1, 1, 0.5)),
            "processing_cost": [draw(150, 250) if kind == "paper" else np.nan for kind in kinds],
            "country": ["east", "west", *random.choice(["east", "west"], count - 2)],
            "group": ["combine", "combine"] + [None] * (count - 2),
        }
    )
    products = table("id", "sawlogs", "pulpwood", "tops", "chips", "bark", "lumber", "pulp", "paper", "pellets")
    return {
        "mills": mills,
        "products": products.assign(
            unit=["m³"] * 6 + ["t"] * 3, disposal=[0, 0, 0, draw(-8, 8), draw(-3, 3), *[0] * 4]
        ),
        "recipes": recipes(
            sawing={"lumber": 1, "sawlogs": -draw(1.9, 2.2), "chips": draw(0.4, 0.7), "bark": draw(0.1, 0.2)},
            small_logs={"lumber": 1, "pulpwood": -draw(2.6, 3.2), "chips": draw(1.1, 1.4)},
            grinding={"pulp": 1, "pulpwood": -draw(3.5, 4.5), "bark": draw(0.2, 0.4)},
            cooking={"pulp": 1, "chips": -draw(3.5, 4.5)},
            papermaking={"paper": 1, "pulp": -draw(0.8, 0.95)},
            pressing={"pellets": 1, "chips": -draw(1.5, 2), "bark": -draw(0.1, 0.3)},
            chipping={"pellets": 1, "tops": -draw(2, 2.6)},
        ),
        "processes": table(
            "process kind cost max_share",
            ("sawing", "sawmill", draw(40, 60), 1),
            ("small_logs", "sawmill", draw(60, 90), draw(0.1, 0.4)),
            ("grinding", "pulp mill", draw(260, 320), 1),
            ("cooking", "pulp mill", draw(260, 320), draw(0.2, 0.9)),
            ("papermaking", "paper mill", 200, 1),
            ("pressing", "pellet mill", draw(40, 60), 1),
            ("chipping", "pellet mill", draw(40, 70), draw(0.5, 0.9)),
        ),
    }


def _forests(random):
    draw, rows = random.uniform, []
    ids = [f"f{n}" for n in range(random.integers(2, 5))]
    for forest in ids:
        for name, price in (("sawlogs", draw(25, 45)), ("pulpwood", draw(8, 20))):
            elasticity = random.choice([draw(0.2, 1.5), 0, np.nan], p=[0.7, 0.15, 0.15])
            quantity = np.nan if np.isnan(elasticity) else draw(3e4, 1.2e5)
            limit = draw(3e4, 1.5e5) if random.random() < (0.8 if np.isnan(elasticity) else 0.3) else np.nan
            rows.append((forest, name, quantity, price, elasticity, limit, draw(8, 15), None, np.nan))
        rows.append((forest, "tops", np.nan, draw(1, 4), np.nan, np.nan, draw(8, 15), "sawlogs", draw(0.1, 0.3)))
    cut = _some(random, len(ids), 5e4, 2.5e5, 0.4)
    return {
        "timber": table("forest product quantity price elasticity limit harvest_cost follows ratio", *rows),
        "forests": pd.DataFrame(
            {"id": ids, "allowable_cut": cut, "country": random.choice(["east", "west"], len(ids))}
        ),
    }


def _markets(random, taxes):
    draw = random.uniform
    markets = table(
        "id product demand price elasticity anywhere country",
        ("town", "lumber", draw(4e4, 1.2e5), draw(140, 220), -draw(0.3, 2), False, "west"),
        ("village", "lumber", draw(1e4, 5e4), draw(140, 220), np.nan, False, "east"),
        ("port", "lumber", np.nan, draw(110, 180), np.nan, False, "west"),
        ("quay", "sawlogs", draw(1e4, 5e4), draw(50, 80), random.choice([-draw(0.5, 3), np.nan]), False, "west"),
        ("world", "pulp", np.nan, draw(400, 560), np.nan, True, None),
        ("press", "paper", draw(2e4, 6e4), draw(650, 850), -draw(0.3, 1.5), False, "east"),
        ("boiler", "pellets", draw(2e4, 6e4), draw(120, 190), random.choice([-1, np.nan]), False, "west"),
    )
    placed = np.where(markets["anywhere"], np.nan, 1)
    markets["quota"] = _some(random, 7, 2e4, 8e4, 0.25) * placed
    markets["tariff"] = np.nan_to_num(_some(random, 7, 0, 0.2, 0.3) * placed) * taxes
    markets["duty"] = np.nan_to_num(_some(random, 7, 0, 8, 0.3) * placed) * taxes
    return markets


def _freight(random, tables):
    """Each mill has a first supplier and a first buyer. A fifth of the other pairs cannot trade."""
    mills, forests = tables["mills"]["id"], tables["forests"]["id"]
    saw, pulp, paper, pellet = (list(mills[mills.str.startswith(kind)]) for kind in ("saw", "pulp", "paper", "pellet"))
    trades = [
        ("forest", forests, "mill", saw, ["sawlogs", "pulpwood"]),
        ("forest", forests, "mill", pulp, [None]),
        ("forest", forests, "mill", pellet, ["tops"]),
        ("forest", forests, "market", ["quay"], [None]),
        ("mill", saw, "to_mill", pulp, ["chips"]),
        ("mill", saw + pulp, "to_mill", pellet, [None]),
        ("mill", pulp, "to_mill", paper, ["pulp"]),
        ("mill", saw, "market", ["town", "village", "port"], [None]),
        ("mill", paper, "market", ["press"], ["paper"]),
        ("mill", pellet, "market", ["boiler"], [None]),
    ]
    rows = [
        {start: origin, end: destination, "product": name, "cost": random.uniform(2, 16)}
        for start, origins, end, destinations, names in trades
        for (i, origin), (j, destination), name in product(enumerate(origins), enumerate(destinations), names)
        if i == 0 or j == 0 or random.random() < 0.8
    ]
    return pd.DataFrame(rows)
