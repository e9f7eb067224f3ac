"""Names that lead to another computer: URLs and Windows shares, in a path or in a CRS."""

import os
import re
import sys
from pathlib import Path

from pyproj import CRS

from spatialforest.core import StudyError

SERVERS = "SPATIALFOREST_SERVERS"
_SERVER = re.compile(r"(?i)(?://[?.]/|/\?\?/)(?![a-z]:)(?:unc/)?([^/]*)|//+(?![?.]/)([^/]+)")
_ELSEWHERE = r"(?:\w\w+:)?(?:\\*/|\\){2}"
_REMOTE_GRID = re.compile(
    rf"""(?ix) (?: (?:grids|init|file|model) ["']? \s* [=:] | PARAMETERFILE \s* [\[(] \s* "(?:[^"]|"")*" \s* ,
                   | PROJ4_GRIDS" \s* , )
        \s* ["']* (?:[^\s"']*,)? @? {_ELSEWHERE}"""
)


def check_local(written: str, folder: Path) -> None:
    """Refuse a URL, and a share on a server that the user has not chosen, before anything is asked of it.

    Windows sends the user's credentials to any server that a path names. A path that comes from no study file has
    `Path()` for its folder, and is of the user's own choosing.
    """
    slashed = written.replace("\\", "/")
    if re.match(r"\w\w+://", written) or re.match(r"/+vsi", (folder / slashed).as_posix()):
        raise StudyError(f"{written}: a study reads local files only. Download it, and give its path.")
    server = _server_of(slashed)
    if server is None or folder == Path() or (sys.platform != "win32" and os.path.lexists(slashed)):
        return
    chosen = {*re.findall(r"[^\s,;]+", os.environ.get(SERVERS, "").lower()), _server_of(folder.absolute().as_posix())}
    if server not in chosen and server != _server_of(folder.resolve().as_posix()):
        raise StudyError(
            f"{written}: it lies on the server {server}, and a study reads local files only. Copy it beside the study. "
            f"If the server is yours, use a drive letter for it, or set the environment variable {SERVERS}={server}."
        )


def _server_of(path: str) -> str | None:
    found = _SERVER.match(path)
    return (found[1] or found[2] or "").lower() if found else None


def check_crs(crs: object) -> None:
    """Refuse a CRS that would have PROJ fetch a file, such as a grid of datum shifts."""
    texts = [crs.srs, crs.to_wkt()] if isinstance(crs, CRS) else [str(crs)]
    if any(map(_REMOTE_GRID.search, texts)):
        raise StudyError(
            "its CRS names a file on another computer, and a study reads local files only. "
            "Give the CRS by its code, such as EPSG:3005."
        )
