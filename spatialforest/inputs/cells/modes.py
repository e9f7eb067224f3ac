"""The mode that a network's name and columns suggest, for a source that does not state one."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from spatialforest.core import listing
from spatialforest.inputs.cells.sheet import plain

# Each is matched against whole words, so that `trail`, `township` and `watershed` name no mode.
_WORDS = {
    "road": r"\w*(?<!rail)roads?|road\w+|highways?|motorways?|streets?|trucks?|nvdb|tiet?|tiesto|strassen\w*|vagar"
    r"|carreteras?|rodovias?|(авто)?дорог\w*",
    "rail": r"rails?|\w*rail(way|road|line|net)\w*|railtracks?|trains?|nrwn|narn|rata|radat|rataverkko|rautatie\w*"
    r"|jarnvag\w*|jernbane\w*|bahn|(eisen|guter)bahn\w*|bahn(netz|strecke|linie)\w*|schienen\w*|spoorweg\w*|ferrovi\w+"
    r"|ferrocarril\w*|ferrees?|железн\w*|жд",
    "water": r"water|\w*waterways?|water(route|line|net)\w*|rivers?|canals?|fairways?|ferry\w*|ferries|barges?|ships?"
    r"|shipping|sea|sea(way|lane|route)s?|vesi|vesivayl\w*|vesitie\w*|farled\w*|wasserstrassen?|hidrovias?|реки|водн\w*",
}
_HEADERS = {
    "road": {"highway", "lanes", "surface", "roadclass", "roadname", "roadtype"},
    "rail": {"railway", "gauge", "electrified", "rrowner1", "trackclass"},
    "water": {"waterway", "cemt", "draught", "maxdraught"},
}
_NO_ROAD = re.compile(r"(?<=\brail) roads?|(?<=железн\w\w) дорог\w*")  # a railway, in two words


@dataclass(frozen=True)
class ModeGuess:
    """A mode, and why."""

    mode: str
    reason: str  # `by its name`
    in_doubt: bool  # there is no sign of any mode, or there are signs of several, so the user should be asked
    signs: tuple[str, ...] = ()  # the modes that there are signs of


def guess_mode(names: str | Sequence[str], headers: Iterable[str] = ()) -> ModeGuess:
    """The likely mode of a network that has no column for it. `names` are its layer's and then its file's.

    The first name that speaks of a mode decides. The columns decide if none does, and may cast doubt on a name.
    """
    spelt = {plain(header): header for header in headers}
    columns = {mode: spelt[min(found)] for mode, own in _HEADERS.items() if (found := own & spelt.keys())}
    named = next(filter(None, map(_modes_in, [names] if isinstance(names, str) else names)), [])
    signs = tuple(named or columns)
    if not signs:
        return ModeGuess("road", "for want of any sign of another", in_doubt=True)
    if len(signs) > 1:
        reason = f"but its {'name speaks' if named else 'columns speak'} of {listing(signs[:-1])} and {signs[-1]}"
        return ModeGuess(signs[0], reason, in_doubt=True, signs=signs)
    if not named:
        return ModeGuess(signs[0], f"by its column {columns[signs[0]]}", in_doubt=False, signs=signs)
    if columns and signs[0] not in columns:
        reason = f"by its name, although it has the column {next(iter(columns.values()))}"
        return ModeGuess(signs[0], reason, in_doubt=True, signs=(*signs, *columns))
    return ModeGuess(signs[0], "by its name", in_doubt=False, signs=signs)


def _modes_in(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name)
    letters = "".join(each for each in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(each))
    words = _NO_ROAD.sub("", re.sub(r"[\W\d_]+", " ", letters.casefold()))
    return [mode for mode, own in _WORDS.items() if any(re.fullmatch(own, word) for word in words.split())]
