"""Which rules speak for a result."""

from collections.abc import Callable, Iterable

from spatialforest.output.conclusions import wider_models
from spatialforest.output.conclusions.changes import of_a_comparison, of_a_sweep
from spatialforest.output.conclusions.industry import of_an_industry
from spatialforest.output.conclusions.supply_findings import supply_findings
from spatialforest.output.contents import Contents

MOST_FINDINGS = 4
_Rules = Callable[[Contents], Iterable[str]]
_BY_SETTING: dict[str, _Rules] = {"compared": of_a_comparison, "sweep": of_a_sweep, "supply": supply_findings}
_BY_MODEL: dict[str, _Rules] = {
    "industry": of_an_industry,
    "equilibrium": wider_models.of_an_equilibrium,
    "plan": wider_models.of_a_plan,
    "dynamics": wider_models.of_dynamics,
}


def findings(contents: Contents) -> list[str]:
    """Up to four, the weightiest first. A rule that has nothing sure to say is silent."""
    kinds = (rules for key, rules in _BY_SETTING.items() if key in contents.settings)
    rules = next(kinds, _BY_MODEL.get(contents.settings["model"]))
    return [] if rules is None else [text for text in rules(contents) if text][:MOST_FINDINGS]
