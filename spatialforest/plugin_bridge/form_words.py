"""The panel's own words: the questions that it opens on, and the headings and labels of the settings."""

from collections.abc import Mapping
from typing import Any

from spatialforest.models import Model

# `roles` are the inputs that a question shows. With no `needed` or `settings`, it has those of its model.
_OF_THE_INDUSTRY: list[dict[str, Any]] = [
    {
        "name": "supply",
        "title": "Wood supply of a site",
        "about": "How much wood can a mill get here, and at what cost? It takes only forests and roads.",
        "roles": ["forests", "network"],
        "needed": ["forests"],
        "settings": ["name", "description", "credits", "currency", "transport", "wood", "costs", "harvesting"],
    },
    {
        "name": "industry",
        "title": "Who supplies whom",
        "about": "Which mill buys from which forest, and sells to which market, at what cost?",
        "roles": ["mills", "markets", "forests", "network"],
    },
    {
        "name": "what_if",
        "title": "What if",
        "about": "Who gains and who loses if a mill opens or closes, a road is shut, or a forest burns?",
        "roles": ["mills", "markets", "forests", "network"],
    },
]
_WIDER: dict[str, dict[str, Any]] = {
    "equilibrium": {"title": "Prices and trade", "roles": ["regions", "demand", "supply", "trade"]},
    "plan": {
        "title": "A long-term plan",
        "roles": ["forests", "stands", "yields", "mills", "processes", "recipes", "markets"],
    },
    "dynamics": {"title": "A sector's future", "roles": ["sectors"]},
}

# By the key of a setting or of its table, in the order of the form. NAME stands for a name of the user's choosing.
_OF_THE_STUDY = {
    **dict.fromkeys(["start_year", "years", "seed", "period", "steps"], "Years of the study"),
    **dict.fromkeys(["name", "description", "credits", "currency"], "Title, currency and credits"),
}
_OF_HAULAGE = {
    "transport.trucks.NAME": "Truck: NAME",
    "transport.speeds": "Speeds by class of road",
    "transport.modes.NAME": "Freight by NAME",
    "transport": "Joining sites and roads",
}
_HEADINGS = {
    "industry": {
        "wood": "Wood supply",
        **_OF_HAULAGE,
        "harvesting": "Logging costs",
        "sawmilling": "Sawmilling costs",
        "costs": "Wages, fuel and taxes",
        "investment": "Building and closing mills",
        "allocation": "Choosing which mills run",
        "auction": "Bidding in the auction",
        "prices": "Auction prices from year to year",
    },
    "equilibrium": {"technical_change": "Technical change", **_OF_HAULAGE},
    "plan": {
        **dict.fromkeys(["objective", "payoff", "time_limit"], "What the plan aims for"),
        "weights": "Weights of the aims",
        "floors": "The least that each aim must reach",
        "end": "What the plan must leave behind",
        **dict.fromkeys(["forestry", "storage_loss"], "Felling, planting and storage"),
        **dict.fromkeys(["finance", "discount", "inflation"], "Interest, debt and tax"),
        "trends.prices": "Outlook for product prices",
        "trends.demand": "Outlook for demand",
        "trends.wages": "Outlook for wages",
        "trends.productivity": "Outlook for productivity",
        "trends.energy": "Outlook for energy prices",
        "trends.stumpage": "Outlook for stumpage",
        **_OF_HAULAGE,
    },
    "dynamics": {
        "drivers.NAME": "Outlook for the sector NAME",
        "demand": "Demand for the product",
        "price": "The product's price",
        "trade": "Imports and exports",
        "industry": "Building and closing mills",
        "roundwood": "Bargaining over stumpage",
        "forestry": "Logging and silviculture",
        "inventory": "Growth and mortality",
        "regulation": "The allowable cut",
    },
}
# Where the key alone would puzzle. Any other setting is labelled by its key.
LABELS = {
    "wood.supply": "Where a mill cuts",
    "wood.max_haul_km": "Longest haul",
    "wood.cell_km": "Cut units into cells of",
    "wood.salvage_factor": "Cost of salvage logging",
    "transport.access_cost_per_km": "Freight off the network",
    "transport.access_speed": "Speed off the network",
    "transport.tolerance_m": "Close gaps of up to",
    "transport.node_crossings": "Join lines that cross",
    "transport.overpass_m": "Height of an overpass",
    "transport.transfer_km": "Change mode within",
    "transport.modes.NAME.cost_per_km": "Freight rate",
    "transport.modes.NAME.max_snap_km": "Furthest from a site",
    "transport.modes.NAME.litres_per_km": "Fuel",
    "transport.modes.NAME.per": "Charged by the",
    "transport.trucks.NAME.litres_per_km": "Fuel",
    "allocation.max_new": "Most new mills",
    "costs.co2_per_litre": "CO₂ from fuel",
}


def questions(models: Mapping[str, Model[Any]]) -> list[dict[str, Any]]:
    """The industry model's, and then one for each wider model. Each model has one that bears its own name."""
    wider = [
        {"name": name, "model": name, "title": model.title, "about": model.question, "roles": list(model.schema.inputs)}
        | _WIDER.get(name, {})
        for name, model in models.items()
        if name != "industry"
    ]
    return [*(each | {"model": "industry"} for each in _OF_THE_INDUSTRY), *wider]


def headings(model: str) -> dict[str, str]:
    """Of a model's groups of settings, in order."""
    return _HEADINGS.get(model, {}) | _OF_THE_STUDY


def heading_of(model: str, key: str) -> str:
    """That of the setting itself or else of the nearest table around it. It is empty if there is none."""
    known = headings(model)
    while key and key not in known:
        key = key.rpartition(".")[0]
    return known.get(key, "")
