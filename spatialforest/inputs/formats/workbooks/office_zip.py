"""The parts inside a zipped workbook, and their XML as a stream."""

import posixpath
from functools import lru_cache
from urllib.parse import unquote
from xml.parsers import expat
from zipfile import ZipFile

Attributes = dict[str, str]


@lru_cache(maxsize=1024)
def local(name: str) -> str:
    """A tag or an attribute without its prefix, which each program chooses for itself."""
    return name.rpartition(":")[2]


def new_parser() -> expat.XMLParserType:
    """A parser that refuses entities. No workbook declares any, and they could swell without end."""

    def refuse(*_: object) -> None:
        raise ValueError("its XML declares an entity")

    parser = expat.ParserCreate()
    parser.buffer_text, parser.EntityDeclHandler = True, refuse
    return parser


def parse(archive: ZipFile, part: str, parser: expat.XMLParserType) -> None:
    """Feed a part to the parser, piece by piece."""
    with archive.open(part) as file:
        while block := file.read(1 << 20):
            parser.Parse(block)
    parser.Parse(b"", True)  # noqa: FBT003 - it takes no keywords


def elements(archive: ZipFile, part: str, tag: str) -> list[Attributes]:
    """The attributes of each `tag` in a small part."""
    found, parser = [], new_parser()

    def start(name: str, attributes: Attributes) -> None:
        if local(name) == tag:
            found.append({local(key): value for key, value in attributes.items() if not key.startswith("xmlns")})

    parser.StartElementHandler = start
    parse(archive, part, parser)
    return found


def find_part(archive: ZipFile, name: str) -> str | None:
    """A part's name as the zip spells it. Case does not count, and some programs write backslashes."""
    spellings = {name.casefold(), unquote(name).casefold()}
    return next((each for each in archive.namelist() if each.replace("\\", "/").casefold() in spellings), None)


def linked_parts(archive: ZipFile, part: str) -> dict[str, str]:
    """The parts that `part` leads to, by the ids of its relationships."""
    return {link["Id"]: target for link, target in _links(archive, part)}


def main_part(archive: ZipFile) -> str | None:
    """The part of an Excel workbook that lists its sheets."""
    stated = (target for link, target in _links(archive, "") if link.get("Type", "").endswith("/officeDocument"))
    return next(stated, None) or find_part(archive, "xl/workbook.xml") or find_part(archive, "xl/workbook.bin")


def _links(archive: ZipFile, part: str) -> list[tuple[Attributes, str]]:
    folder, name = posixpath.split(part.replace("\\", "/"))
    listed = find_part(archive, posixpath.join(folder, "_rels", f"{name}.rels"))
    found = []
    for link in elements(archive, listed, "Relationship") if listed else ():
        target = link.get("Target", "").replace("\\", "/")
        # Some programs give the whole path, but without its first slash.
        paths = (posixpath.normpath(posixpath.join(start, target)).lstrip("/") for start in (folder, ""))
        if stored := next(filter(None, (find_part(archive, path) for path in paths)), None):
            found.append((link, stored))
    return found
