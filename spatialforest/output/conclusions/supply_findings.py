"""What the wood supply of a site shows, in a few sentences."""

import pandas as pd

from spatialforest.core import counted, figure, rounded
from spatialforest.output.conclusions.phrases import TIE
from spatialforest.output.contents import Contents


def supply_findings(contents: Contents) -> list[str]:
    """Which site is cheapest, what it can get and at what cost, what other buyers change, and who pays."""
    site, asked = contents.tables["summary"].iloc[0], contents.settings["supply"]
    if pd.isna(site["mean_cost"]):
        return [f"No {asked['product_name']} can reach {site['name'] if site['sites'] == 1 else 'any of the sites'}."]
    said = [_ranking(contents, site), *_costs(contents, site), _payers(contents, site)]
    return [sentence for sentence in said if sentence]


def _price(contents: Contents, value: float) -> str:
    return f"{figure(value)} {contents.settings['currency']}/{contents.own_unit}"


def _volume(contents: Contents, value: float) -> str:
    return f"{rounded(value)} {contents.own_unit}"


def _ranking(contents: Contents, best: pd.Series) -> str:
    sites = contents.tables["sites"]
    if len(sites) == 1 or not contents.settings["supply"].get("volume"):
        return ""
    able = sites[sites["competing_shortfall"].fillna(sites["shortfall"]) == 0]
    name = "mean_cost" if pd.isna(best["competing_cost"]) else "competing_cost"
    opening = f"Of {counted(len(sites), 'site')}, "
    if len(able) < 2:
        return opening + (f"only {best['name']} can get the volume." if len(able) else "none can get the volume.")
    costs = able[name].dropna()
    if (alike := int((costs <= best[name] * (1 + TIE)).sum())) == len(costs):
        return f"Wood costs much the same at {counted(len(costs), 'site')}, about {_price(contents, best[name])}."
    ties = f" and {counted(alike - 1, 'other')}" * (alike > 1)
    dearest = f"against {_price(contents, costs.max())} at the dearest"
    return f"{opening}wood is cheapest at {best['name']}{ties}: {_price(contents, best[name])}, {dearest}."


def _costs(contents: Contents, site: pd.Series) -> list[str]:
    """Where others bid, their price comes first, since it is what a real mill would pay."""
    wood, got = contents.settings["supply"]["product_name"], _volume(contents, site["volume"] - site["shortfall"])
    can = f"can get only {got} of the {_volume(contents, site['volume'])}" if site["shortfall"] else f"can get {got}"
    gets, mean = f"{site['name']} {can} of {wood} a year", _price(contents, site["mean_cost"])
    haul = f"hauled {figure(site['mean_km'])} km on average"
    if site["competing_cost"] > site["marginal_cost"] * (1 + TIE):
        price = f"{_price(contents, site['competing_cost'])} at the gate, hauled {figure(site['competing_km'])} km"
        return [
            f"Against the other buyers, {gets} at {price} on average.",
            f"With no other buyers, it would pay {mean}.",
        ]
    rises = site["marginal_cost"] > site["mean_cost"] * (1 + TIE)
    last = f", and the last of it costs {_price(contents, site['marginal_cost'])}" if rises else ""
    if site["competing_shortfall"] > site["shortfall"] * (1 + TIE):
        reached = _volume(contents, site["volume"] - site["competing_shortfall"])
        return [f"In the whole market, only {reached} of {wood} a year can reach {site['name']}, at any price."]
    others = "The other buyers in the study do not make it any dearer." if pd.notna(site["competing_cost"]) else ""
    return [f"With no other buyers, {gets}, {haul}.", f"It costs {mean} at the gate{last}.", others]


def _payers(contents: Contents, site: pd.Series) -> str:
    if pd.isna(site["mills_gain"]):
        return ""
    gains, money = contents.tables["gains"], f"{contents.settings['currency']} a year"
    groups = {
        "forest owners": site["owners_gain"],
        "the other mills": site["mills_gain"],
        "buyers": site["buyers_gain"],
    }
    top = max(map(abs, groups.values()))
    said = [
        f"{who} {'gain' if value > 0 else 'lose'} {rounded(abs(value))} {money}"
        for who, value in groups.items()
        if abs(value) > TIE * top
    ]
    losers = gains[(gains["site"] == site["site"]) & (gains["party"] == "mill") & (gains["gain"] < 0)]
    worst = losers[losers["gain"] <= losers["gain"].min() * (1 - TIE)]
    most = f" The mill that loses most is {worst['name'].iloc[0]}." if len(worst) == 1 < len(losers) else ""
    return f"When it buys, {', and '.join(said)}.{most}" if said else ""
