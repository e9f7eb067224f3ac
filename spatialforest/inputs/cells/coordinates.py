"""Longitudes and latitudes as people write them: `62°06′00″N`, `N 62 06.0`, `62:06:00`, `25.5E`."""

import re

import numpy as np

_SIDES = {"n": ("y", 1), "s": ("y", -1), "e": ("x", 1), "w": ("x", -1)}
_RESPELT = {r"с\.? ?ш\.?": "n", r"ю\.? ?ш\.?": "s", r"в\.? ?д\.?": "e", r"з\.? ?д\.?": "w", "−": "-", ",": "."}
_NUMBER = r"\d{1,3}(?:\.\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[nsew+-]?)\s*(?P<degrees>{_NUMBER})"
    rf"(?:\s*[°º˚d: -]\s*(?:(?P<minutes>{_NUMBER})"
    rf"(?:\s*(?:[′'’´: -]\s*(?:(?P<seconds>{_NUMBER})\s*(?:[″\"”]|[′'’´]{{2}})?)?|m\s*(?:(?P<spelt>{_NUMBER})s)?))?)?)?"
    r"\s*(?P<after>[nsew]?)",
    re.ASCII,
)


def angle(text: str) -> tuple[float, str]:
    """The decimal degrees that `text` spells, or NaN, and `x` or `y` if a letter says which of the two it is."""
    text = text.lower()
    for pattern, letter in _RESPELT.items():
        text = re.sub(pattern, letter, text)
    found = _ANGLE.fullmatch(text[:60])
    if not found or (found["before"] and found["after"]):
        return np.nan, ""
    parts = [part for name in ("degrees", "minutes", "seconds", "spelt") if (part := found[name])]
    if any("." in part for part in parts[:-1]) or any(float(part) >= 60 for part in parts[1:]):
        return np.nan, ""
    side = found["before"] or found["after"]
    axis, sign = _SIDES.get(side, ("", -1 if side == "-" else 1))
    return sign * sum(float(part) / 60**place for place, part in enumerate(parts)), axis
