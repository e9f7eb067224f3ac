"""Phrases and figures as messages, legends and pages show them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from itertools import islice

LARGE = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))

EXAMPLES = 3  # that a warning names
_LONGEST_NAME = 40  # characters of a user's text, in a warning


def short(text: object, most: int = _LONGEST_NAME) -> str:
    """A user's text, on one line and cut to `most` characters."""
    words = " ".join(str(text).split())
    return words if len(words) <= most else words[: most - 1].rstrip() + "…"


def in_a_sentence(name: str) -> str:
    """A name without its capital, unless it starts with an abbreviation."""
    return name if name[:2].isupper() else name[:1].lower() + name[1:]


def examples(first: Iterable[str], count: int) -> str:
    """`a, b, c and 12 more`, from the first of `count` things."""
    return ", ".join(islice(first, EXAMPLES)) + f" and {count - EXAMPLES:,} more" * (count > EXAMPLES)


def listing(items: Iterable[object], most: int = 30) -> str:
    """`a, b, c`, cut short after `most` items."""
    words = [str(item) for item in items]
    more = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more


def counted(number: int, noun: str) -> str:
    """`1 mill`, `2 mills`."""
    return f"{number:,} {noun}{'' if number == 1 else 'es' if noun.endswith('s') else 's'}"


def suggestion(word: str, known: Iterable[str]) -> str:
    """The cure for an unknown word: the nearest known one, or else all of them."""
    choices = list(known)
    nearest = get_close_matches(word.lower(), choices, n=1)
    return f"Did you mean {nearest[0]}?" if nearest else f"Choose from: {listing(choices)}." if choices else "Add one."


def figure(value: float) -> str:
    """A number for reading: whole from 100 up, and three significant digits below."""
    if math.isnan(value):
        return "–"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 6) + 0:.3g}"


def rounded(value: float) -> str:
    """A number for a headline: `12.3 million`."""
    for size, word in LARGE:
        if abs(value) >= size:
            return f"{figure(value / size)} {word}"
    return figure(value)


def bare(name: str) -> str:
    """A name without its case, accents, spaces and punctuation, for matching it to others."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", name).casefold())


def spelt_alike(names: Iterable[str]) -> list[str]:
    """`A and a`, for each set of distinct names that differ only in case, accents or punctuation."""
    spellings: dict[str, list[str]] = {}
    for name in names:
        spellings.setdefault(bare(name), []).append(name)
    return [" and ".join(own) for key, own in spellings.items() if len(own) > 1 and not key.isdigit()]
