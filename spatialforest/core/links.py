"""Links in a folder that we write to. One that came with someone else's study could lead anywhere."""

from pathlib import Path

from spatialforest.core.errors import StudyError

_JUNCTION = 0xA0000003  # the tag of a Windows link to a folder, which Python does not count as a symbolic link


def is_link(path: Path) -> bool:
    """Whether `path` itself is a link, be there anything at its other end or not."""
    try:
        return path.is_symlink() or getattr(path.lstat(), "st_reparse_tag", 0) == _JUNCTION
    except OSError:
        return False


def refuse_links(*paths: Path, cure: str = "Delete the link, or choose another folder.") -> None:
    """Refuse to write through any of `paths` that is a link."""
    for path in paths:
        if is_link(path):
            raise StudyError(f"{path} is a link to another place, and spatialforest does not write through it. {cure}")
