"""Sharing the sources out among the model's layers, for `init` and for the QGIS panel alike."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from spatialforest.core import Layer
from spatialforest.study.draft.guesses import Found, Guess, guesses

CLOSE = 2.0  # scores that differ by less are not told apart; it is what one column with a likely name counts


@dataclass
class Choice:
    """What each source was taken for."""

    chosen: dict[str, list[tuple[Found, Guess]]]  # by layer
    passed: list[tuple[Found, Guess | None]]  # with what it would have been, but for a likelier source


def any_layer(layers: Mapping[str, Layer]) -> Layer:
    """One with the fields of all, by which to open a source that may be any of them."""
    fields = {name: field for layer in layers.values() for name, field in layer.fields.items()}
    return Layer(name="", title="", meaning="", order=0, geometry="line", fields=fields)


def choose(sources: Iterable[Found], layers: Mapping[str, Layer]) -> Choice:
    """The surest guess has the first pick. One that won by little is given a doubt."""
    choice = Choice({name: [] for name in layers}, [])
    ranked = [(found, guesses(found, layers)) for found in sources]
    for found, options in sorted(ranked, key=lambda pair: _rank(pair[1])):
        if not options:
            choice.passed.append((found, None))
            continue
        best, others = options[0], choice.chosen[options[0].layer.name]
        if _joins(found, best, others):
            others.append((found, best))
            close = [guess for guess in options[1:] if best.score - guess.score < CLOSE]
            best.doubts += [f"It could also be the {guess.layer.title.lower()}." for guess in close[:1]]
            continue
        choice.passed.append((found, best))
        if others[0][1].score - best.score < CLOSE:
            others[0][1].doubts.append(f"{found.sheet.label} could be the {best.layer.title.lower()} as well.")
    return choice


def _rank(options: list[Guess]) -> tuple[bool, float]:
    """A source that has all the columns that its layer needs goes before any that has just a likely name."""
    if not options:
        return True, 0
    best = options[0]
    needed = {name for name, field in best.layer.fields.items() if field.need != "optional"}
    return not (needed and needed <= set(best.known)), -best.score


def _joins(found: Found, guess: Guess, others: list[tuple[Found, Guess]]) -> bool:
    """Whether a source can stand beside those that its layer has: any lines, or more rows of the same table."""
    if not others or guess.layer.geometry == "line":
        return True
    first, known = others[0][0].sheet.cells, others[0][1].known
    exported = len(first) == len(found.sheet.cells) or (found.path.stem == others[0][0].path.stem and not found.layer)
    same = list(found.sheet.cells.columns) == list(first.columns) and not exported
    return same and not ("id" in known and found.sheet.cells[known["id"]].isin(first[known["id"]]).any())
