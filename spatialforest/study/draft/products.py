"""Guesses that rest on several files together: kinds of mill, markets' products, and columns of assortments."""

import re
from collections.abc import Collection, Mapping

from spatialforest.core import Layer, listing
from spatialforest.inputs import as_text
from spatialforest.study.draft.guesses import Found, Guess, holds_numbers
from spatialforest.study.draft.kinds import guess_kinds

Chosen = Mapping[str, list[tuple[Found, Guess]]]
_WITHOUT_TIMBER = ("stock", "allowable_cut")  # what forests need if there is no timber table
_PEOPLE = r"(?i)(\b|_)pop(\b|[_\d]|ul)|inhabit|asukas|väkiluku|einwohner|befolkning|населен"
_ONE_LOG = {"lumber": "lumber", "sawnwood": "lumber", "logs": "logs", "roundwood": "logs"}
_ASSORTMENTS = {
    "sawlogs": "saw|tukki|timmer|stammholz|пилов",
    "pulpwood": "pulp|kuitu|massa|industrieholz|баланс",
    "veneer_logs": "veneer|фанер",
    "fuelwood": "fuel|energ|firewood|дров",
}


def for_guessing(layers: Mapping[str, Layer], *, preset: bool) -> dict[str, Layer]:
    """The layers, with forests known by the fields that they need unless a timber table turns up."""
    fields = layers["forests"].fields
    needed = {
        name: fields[name].model_copy(update={"need": "required"})
        for name in (("inventory",) if preset else _WITHOUT_TIMBER)
    }
    if not preset:  # nothing would read it
        fields = {name: field for name, field in fields.items() if name != "inventory"}
    return {**layers, "forests": layers["forests"].model_copy(update={"fields": fields | needed})}


def reconcile(chosen: Chosen, preset: Collection[str]) -> dict[str, str | None]:
    """Change the guesses so that the tables agree, and give the kind of mill that each word was taken for.

    `preset` holds the products of the study's preset, if it has one.
    A column holds products only if another table or the preset knows one of them.
    """
    for _, guess in chosen["forests"]:
        if chosen["timber"] or (preset and "allowable_cut" in {*guess.known, *guess.columns}):
            guess.missing = [field for field in guess.missing if field.name not in {*_WITHOUT_TIMBER, "inventory"}]
    _reconcile_markets(chosen, preset)
    return _reconcile_mills(chosen, preset)


def _reconcile_mills(chosen: Chosen, preset: Collection[str]) -> dict[str, str | None]:
    kinds = {word.lower() for word in _words(chosen, "processes", "kind")}
    meant: dict[str, str | None] = {}
    for found, guess in chosen["mills"]:
        if preset:
            guess.missing = [field for field in guess.missing if field.name != "capacity"]
        if (preset or not kinds) and (own := guess_kinds(found, guess, kinds)):
            meant |= own
            continue
        _ignore_unless(found, guess, "kind", kinds | {"sawmill"}, "which no table of processes names as a kind of mill")
        for header in () if "kind" in guess.known else found.sheet.cells.columns.difference(list(guess.known.values())):
            if re.search("(?i)kind|type|product", header) and kinds & {word.lower() for word in _held(found, header)}:
                guess.columns["kind"] = (header, "since it holds the kinds of the processes")
    return meant


def _reconcile_markets(chosen: Chosen, preset: Collection[str]) -> None:
    products = _words(chosen, "recipes", "product") | _words(chosen, "timber", "product")
    products |= set(preset)
    for found, guess in chosen["markets"]:
        if preset:
            guess.missing = [field for field in guess.missing if field.name != "price"]
        _people(found, guess)
        held = _held(found, guess.known["product"]) if "product" in guess.known else set()
        if products or not {word.lower() for word in held} <= set(_ONE_LOG):
            known = {word.lower() for word in products} | set(_ONE_LOG)
            _ignore_unless(found, guess, "product", known, "which no recipe or timber row names as a product")
        elif codes := {word: _ONE_LOG[word.lower()] for word in sorted(held) if _ONE_LOG[word.lower()] != word}:
            guess.codes["product"] = codes


def _people(found: Found, guess: Guess) -> None:
    """A list of towns seldom has their demand, but that may follow from their people."""
    if "demand_per_head" in guess.known:
        guess.missing = [field for field in guess.missing if field.name != "demand"]
    elif "population" in guess.known or "demand" not in {field.name for field in guess.missing}:
        return
    cells = found.sample.cells
    likely = [header for header in cells.columns if re.search(_PEOPLE, header) and holds_numbers(cells[header])]
    if likely and "population" not in guess.known:
        guess.columns["population"] = (likely[0], "by its name")


def _ignore_unless(found: Found, guess: Guess, name: str, known: set[str], why: str) -> None:
    """A column that holds nothing `known` means something else. One that holds some is left for `check` to question."""
    held = _held(found, guess.known[name]) if name in guess.known else set()
    if held and not {word.lower() for word in held} & known:
        guess.columns[name] = (False, f"{guess.known.pop(name)} holds {listing(sorted(held), 3)}, {why}")


def _held(found: Found, header: str) -> set[str]:
    return set(as_text(found.sheet.cells[header]).dropna())


def _words(chosen: Chosen, layer: str, name: str) -> set[str]:
    return {word for found, guess in chosen[layer] if name in guess.known for word in _held(found, guess.known[name])}


def assortments(found: Found) -> dict[str, str]:
    """A forest layer's columns by product, if it seems to have one for each of several."""
    columns: dict[str, str] = {}
    for header in found.sheet.cells.columns.drop("geometry", errors="ignore"):
        product = next((name for name, words in _ASSORTMENTS.items() if re.search(words, header.casefold())), None)
        if product and not re.search("(?i)price|cost|stump", header) and holds_numbers(found.sample.cells[header]):
            columns[header.casefold() if product in columns else product] = header
    return columns if len(columns) > 1 else {}
