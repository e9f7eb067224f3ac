"""The guesses as a form shows them: each source's likeliest layer, and how it would be read as any other."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from spatialforest.core import Layer, listing
from spatialforest.inputs import ModeGuess, as_text, unit_among
from spatialforest.study.draft.choice import Choice, choose
from spatialforest.study.draft.guesses import Found, Guess, readings
from spatialforest.study.draft.products import for_guessing, reconcile
from spatialforest.study.draft.rasters import FoundRaster, RasterGuess, choose_raster, guess_raster
from spatialforest.study.draft.roads import read_as_roads

_NAMING = ("processes", "recipes", "timber")  # the tables that name kinds and products for the others
_OF_RASTERS = {
    "cut_share": "It is assumed that {:.0%} of the standing wood may be cut in a year. Is that so here?",
    "band": "It has several bands. Is band {} the standing wood?",
    "nodata": "It holds {:g}, which is taken to mean no data.",
    "crs": "Its file states no CRS. Set one in the layer's properties.",
    "tonnes_per_m3": "It seems to hold biomass. How many tonnes of that go with a m³ of wood?",
}


@dataclass(frozen=True)
class Way:
    """One way to read a source."""

    options: dict[str, Any]  # as in a study file. A mode that is in doubt is blank
    missing: list[str] = field(default_factory=list)  # fields
    doubts: dict[str, str] = field(default_factory=dict)  # by the field that each is about


@dataclass(frozen=True)
class Proposal:
    """What a source seems to be."""

    role: str  # blank if it is left out
    remark: str  # why it is left out, or what casts doubt on its role
    in_doubt: bool
    ways: dict[str, Way]  # by each layer that it could be
    bare: bool = False  # it holds none of the figures that its layer needs


def propose(
    sources: Sequence[Found | FoundRaster], layers: Mapping[str, Layer], products: Collection[str]
) -> list[Proposal]:
    """One for each source. `products` are a preset's, and there are none without one."""
    layers = for_guessing(layers, preset=bool(products))
    choice = choose([found for found in sources if isinstance(found, Found)], layers)
    rasters = [guess_raster(found, preset=bool(products)) for found in sources if isinstance(found, FoundRaster)]
    forests = choose_raster(rasters, choice)
    made = {id(guess.found): _of_raster(guess, chosen=guess is forests) for guess in rasters}
    for name, chosen in choice.chosen.items():
        for found, guess in chosen:
            ways = _ways(found, layers, choice, products)
            bare = guess.bare and bool(ways[name].missing) and "population" not in ways[name].options.get("columns", {})
            doubts = [f"It seems to be the {guess.layer.title.lower()}, but it holds none of their figures."] * bare
            remark = " ".join(doubts + guess.doubts)
            made[id(found)] = Proposal(name, remark, bool(remark), ways, bare)
    for found, beaten in choice.passed:
        remark = "It is like none of the inputs."
        if beaten:
            others = [other.sheet.label for other, _ in choice.chosen[beaten.layer.name]]
            likelier = others[0] if others or not forests else forests.found.label
            remark = f"It could be the {beaten.layer.title.lower()}, but {likelier} is taken for those."
        made[id(found)] = Proposal("", remark, beaten is not None, _ways(found, layers, choice, products))
    return [made[id(found)] for found in sources]


def _ways(found: Found, layers: Mapping[str, Layer], choice: Choice, products: Collection[str]) -> dict[str, Way]:
    naming, ways = {name: choice.chosen[name] if name in _NAMING else [] for name in layers}, {}
    for guess in readings(found, layers):
        alone = naming | {guess.layer.name: [(found, guess)]}
        reconcile(alone, products)
        read_as_roads(alone["network"])
        ways[guess.layer.name] = _way(found, guess)
    return ways


def _of_raster(guess: RasterGuess, *, chosen: bool) -> Proposal:
    options = {name: value for name, (value, _) in guess.options.items() if value is not None}
    doubts = {name: _OF_RASTERS[name].format(value) for name, (value, _) in guess.options.items() if name != "cell_km"}
    ways = {"forests": Way(options | ({"units": {"stock": guess.unit}} if guess.unit else {}), [], doubts)}
    if not chosen:
        cure = " To use it so, choose it as that raster's mask." * bool(guess.found.classes and not guess.rival)
        return Proposal("", f"{guess.unlike[0].upper()}{guess.unlike[1:]}.{cure}", guess.rival, ways)
    remark = "" if guess.sure else "Nothing says what it holds. Is it the standing wood on each hectare?"
    return Proposal("forests", remark, bool(remark), ways, bare=not guess.sure)


def _way(found: Found, guess: Guess) -> Way:
    given = {name: value for name, (value, _) in guess.options.items()}
    options = {
        "columns": {axis: given[axis] for axis in "xy" if axis in given}
        | {name: header for name, (header, _) in guess.columns.items()},
        "units": guess.units,
        "defaults": {"mode": "" if guess.mode.in_doubt else guess.mode.mode} if guess.mode else {},
        "codes": guess.codes,
        "where": {header: kept for header, (kept, _) in guess.where.items()},
    }
    missing = [each.name for each in guess.missing]
    return Way({name: value for name, value in options.items() if value}, missing, dict(_doubts(found, guess)))


def mode_question(guess: ModeGuess) -> str:
    """What to ask of a network whose mode is in doubt."""
    if not guess.signs:
        return "Is it road, rail or water? Neither its name nor its fields say."
    return f"Is it road, rail or water? Its name and fields have signs of {' and '.join(guess.signs)}."


def _doubts(found: Found, guess: Guess) -> Iterator[tuple[str, str]]:
    if guess.mode and guess.mode.in_doubt:
        yield "mode", mode_question(guess.mode)
    if not guess.placed:
        yield "", "It has no shapes and no coordinates, so it needs a freight table."
    elif "crs" in guess.options:
        yield "", "Its coordinates are not degrees, and it has no CRS. Add it to QGIS with its shapes and its CRS."
    for name, (header, _) in guess.columns.items():
        unit = guess.layer.fields[name].unit
        if isinstance(header, str) and unit and not unit_among(header, unit)[1]:
            held = listing(as_text(found.sample.cells[header]).dropna().unique()[:3])
            yield name, f"Is {header} the {name.replace('_', ' ')}, in {unit}? It holds {held}."
    for header, (kept, _) in guess.where.items():
        cells = as_text(found.sheet.cells[header])
        lost = cells[~cells.isin(kept)]
        words = listing(lost.fillna("blank").unique(), 5)
        yield f"where.{header}", f"This leaves out {len(lost):,} of {len(cells):,}, whose {header} is {words}."
