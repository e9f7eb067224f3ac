"""An OpenStreetMap file in any packing and encoding, as parts in memory that libosmium can each read alone.

The library is never given the path, which on Windows it could open only in the system's code page. Nor is it given
the whole file at once: it takes no XML buffer over 2 GB, and is slow on a long PBF one.
"""

import bz2
import codecs
import gzip
import re
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from io import BufferedIOBase

from spatialforest.core import StudyError
from spatialforest.inputs.formats.request import Request, check_bytes
from spatialforest.inputs.formats.text import NAME_IT, encoding_of

PART_BYTES = 1 << 22
DRAFT = (
    "it holds changes from an editor such as JOSM, which cannot be read. "
    "Give the extract as it was downloaded, and make the changes as edits of the study."
)
_DELETED = re.compile(rb"""action\s*=\s*["']delete""")
_DECLARATION = re.compile(rb"\A(?:\xef\xbb\xbf)?\s*<\?xml[^>]*>")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
# A PBF block's header has its type, perhaps an index, and then the size of the block as field 3.
_BLOCK_SIZE = re.compile(rb"\x18([\x80-\xff]{0,3}[\x00-\x7f])\Z")
_MOST_HEADER_BYTES = 1 << 16


def unreadable(cause: object) -> StudyError:
    """The refusal of a damaged file."""
    return StudyError(f"it cannot be read as OpenStreetMap data ({cause}). Download it again.")


def parts(request: Request) -> Iterator[tuple[bytes, str]]:
    """Each part, with the library's name for its format. The content tells the format, whatever the file is named."""
    with ExitStack() as stack:
        file: BufferedIOBase = stack.enter_context(request.path.open("rb"))
        magic = _head(file)
        try:
            if magic.startswith(b"\x1f\x8b"):
                file = stack.enter_context(gzip.GzipFile(fileobj=file))
            elif magic.startswith(b"BZh"):
                file = stack.enter_context(bz2.BZ2File(file))
            if b"OSMHeader" in _head(file)[:20]:
                yield from ((part, "pbf") for part in _pbf_parts(file))
                return
            for part in _xml_parts(_in_utf8(file, request.encoding)):
                if _DELETED.search(part):  # the library would read what the editor has marked as deleted
                    raise StudyError(DRAFT)
                yield part, "osm"
        except (OSError, EOFError, zlib.error) as error:
            raise unreadable(error) from error


def _head(file: BufferedIOBase) -> bytes:
    head = file.read(200)
    file.seek(0)
    return head


def _pbf_parts(file: BufferedIOBase) -> Iterator[bytes]:
    """Runs of blocks, each behind the file's first block, which is its header."""
    blocks = _pbf_blocks(file)
    header = next(blocks)
    part = bytearray(header)
    for block in blocks:
        if len(part) > PART_BYTES:
            yield bytes(part)
            part = bytearray(header)
        part += block
    yield bytes(part)


def _pbf_blocks(file: BufferedIOBase) -> Iterator[bytes]:
    while length := file.read(4):
        header = file.read(min(int.from_bytes(length), _MOST_HEADER_BYTES))
        if not (found := _BLOCK_SIZE.search(header)):
            raise unreadable("a block is damaged or cut short")
        size = sum((byte & 0x7F) << 7 * place for place, byte in enumerate(found[1]))
        yield length + header + file.read(size)


def _in_utf8(file: BufferedIOBase, stated: str | None) -> Iterator[bytes]:
    """An editor that saves XML in UTF-16 leaves its declaration as it was, so the bytes are believed first."""
    head = _head(file)
    name = encoding_of(head, None).name
    if not name.startswith(("utf-16", "utf-32")) and not head.startswith(codecs.BOM_UTF8):
        declared = found[1].decode() if (found := _DECLARED.match(head)) else "utf-8"
        name = stated or ("utf-8" if declared.lower().startswith("utf") else declared)
    blocks = iter(partial(file.read, PART_BYTES), b"")
    try:
        "".encode(name)  # refuses a codec that is not for text
        yield from blocks if name == "utf-8" else (text.encode() for text in codecs.iterdecode(blocks, name))
    except LookupError as error:
        raise StudyError(f'there is no encoding "{name}". {NAME_IT}') from error
    except UnicodeError as error:
        raise StudyError(f"it is not {name.upper()} text. {NAME_IT}") from error


def _xml_parts(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Documents that are cut between two objects."""
    held = bytearray()
    for number, block in enumerate(blocks):
        cut = max(held.rfind(start, -PART_BYTES) for start in (b"<node ", b"<way ", b"<relation "))
        if cut > 0 and held.rfind(b"<!--", 0, cut) <= held.rfind(b"-->", 0, cut):
            yield bytes(held[:cut] + b"</osm>")
            held[:cut] = b'<osm version="0.6">'
        held += block if number else _DECLARATION.sub(b"", block)
        check_bytes(len(held))
    yield bytes(held)
