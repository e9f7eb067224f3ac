"""Why an installation failed, and what to do, from what pip or uv printed."""

from __future__ import annotations

import re
from pathlib import Path

_OFFLINE = 'You can also install from a folder of wheels: see "With no network" below.'
# No other Python would mend any of these.
_OF_THE_COMPUTER = {
    r"No space left|not enough space": "The disk is full. Free 1 GB, and try again.",
    r"(?i)long path support": "The path of your QGIS profile is too long for Windows. Ask who runs your computer to "
    "enable long paths, or use a profile with a shorter path.",
    r"(?i)ProxyError|(?:to|the) proxy|proxy authentication|tunnel": "The proxy refused, or could not be reached. Check "
    f"its address, user and password under Settings, Options, Network, and try again. {_OFFLINE}",
    r"(?i)certificate": "The connection is not trusted. Ask who runs your network for its certificate, and name that "
    f"file in the variable PIP_CERT under Settings, Options, System. {_OFFLINE}",
    r"(?i)connect|timed out|failed to fetch": "The packages could not be downloaded. Check that you are online. If "
    f"you need a proxy, give it under Settings, Options, Network. {_OFFLINE}",
}
_OF_THE_PYTHON = {
    r"ensurepip": "This Python cannot make environments. Install the package python3-venv, or choose another Python.",
    r"Permission denied|Access is denied": "The engine's folder is locked. Close any other QGIS, and try again.",
}
_NO_WHEEL = r"No matching distribution found for ([\w.-]+)"


def is_final(printed: str) -> bool:
    """Whether it is of no use to try another Python."""
    return any(re.search(pattern, printed) for pattern in _OF_THE_COMPUTER)


def explained(printed: str, python: str = "this Python", wheels: Path | None = None) -> str:
    """Why an installation for `python` failed, in plain words if its cause is a usual one."""
    for pattern, words in {**_OF_THE_COMPUTER, **_OF_THE_PYTHON}.items():
        if re.search(pattern, printed):
            return words
    if not (found := re.search(_NO_WHEEL, printed)):
        return f"The engine could not be installed. {printed.strip().splitlines()[-1]}"
    if wheels:
        return (
            f"The folder {wheels} has no wheel of {found[1]} that suits {python} on this computer. Download the wheels "
            "for that Python, or empty the box to install from the network."
        )
    return (
        f"The package {found[1]} could not be downloaded: no wheel of it was offered for {python} on this computer. "
        f"Choose another Python, or ask who runs your network whether it blocks Python's packages. {_OFFLINE}"
    )
