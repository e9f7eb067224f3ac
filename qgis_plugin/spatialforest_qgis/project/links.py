"""Links in the folders that the plugin writes to. One that came with someone else's study could lead anywhere."""

from __future__ import annotations

import os
from pathlib import Path

from spatialforest_qgis.work import PluginError

_JUNCTION = 0xA0000003  # the tag of a Windows link to a folder, which Python does not count as a symbolic link


def refuse_links(*paths: Path) -> None:
    """Refuse to write through any of `paths` that is a link."""
    for path in filter(os.path.lexists, paths):
        if path.is_symlink() or getattr(path.lstat(), "st_reparse_tag", 0) == _JUNCTION:
            raise PluginError(
                f"{path} is a link to another place, and spatialforest does not write through it. "
                "Delete the link, or save in another folder."
            )
