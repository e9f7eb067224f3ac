"""From bytes to text."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from spatialforest.core import Note, StudyError

NAME_IT = 'Save it as UTF-8, or name its encoding, as in encoding = "cp1250".'
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Among all code pages, a few names are too little to tell one from another.
_CODE_PAGES = {"cp1252": "Windows-1252 (Western)", "cp1251": "Windows-1251 (Cyrillic)", "cp866": "DOS 866 (Cyrillic)"}
_FOREIGN_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]{0,40}[\x80-\xff][A-Za-z\x80-\xff]{0,40}")
_SAMPLE = 500  # words that a guess rests on


@dataclass(frozen=True)
class Encoding:
    """`remark` says what was guessed, if anything was."""

    name: str
    remark: str = ""


def encoding_of(content: bytes, stated: str | None) -> Encoding:
    """By its byte-order mark, or else as `stated`, or else UTF-8 or UTF-16 if it is that, or else a guess."""
    if known := next((name for mark, name in _MARKS.items() if content.startswith(mark)), stated):
        return Encoding(known)
    head = content[:200]
    for name, high in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high and high.count(0) > 0.3 * len(high) and high.count(0) > 0.8 * head.count(0):
            return Encoding(name)
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return guessed(content)
    return Encoding("utf-8")


def guessed(content: bytes) -> Encoding:
    """The encoding that the words outside ASCII point to. It is UTF-8 if most are that, though some be damaged."""
    from charset_normalizer import from_bytes

    words = [found[0] for found in islice(_FOREIGN_WORD.finditer(content), _SAMPLE)]
    if 2 * sum("\ufffd" not in word.decode("utf-8", "replace")[:-1] and _has_a_letter(word) for word in words) >= len(
        words
    ):
        return Encoding("utf-8")
    # Cyrillic fills whole words, where a Western language puts its own letters among those of ASCII.
    name = "cp1252"
    if sum(len(word) for word in words if re.fullmatch(rb"[\x80-\xff]{3,}", word)) > sum(map(len, words)) / 2:
        best = from_bytes(b" ".join(words), cp_isolation=["cp1251", "cp866"]).best()
        name = best.encoding if best else "cp1251"
    sample = max(words[:20], key=len).decode(name, "replace")
    return Encoding(name, f'its text is taken to be {_CODE_PAGES[name]}, so that one word reads "{sample}".')


def _has_a_letter(word: bytes) -> bool:
    """Whether UTF-8 finds more than ASCII in it."""
    return not word.decode("utf-8", "ignore").isascii()


def decoded(content: bytes, encoding: str, cure: str = NAME_IT) -> str:
    """Text, with no marks at its ends."""
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise StudyError(f"line {line} is not {encoding.upper()} text. {cure}") from error
    except (LookupError, ValueError) as error:
        raise StudyError(f'there is no encoding "{encoding}". {cure}') from error
    if "\0" in text:
        raise StudyError(f"it is not {encoding.upper()} text. {cure}")
    return text.lstrip("\ufeff").rstrip("\x1a")


def doubts(encoding: Encoding) -> list[str]:
    """The warning that a guess needs."""
    cure = f'Confirm that with encoding = "{encoding.name}", or name another.'
    return [Note(f"{encoding.remark} {cure}")] if encoding.remark else []


def blocks(path: Path) -> Iterator[bytes]:
    """A file in pieces, for counting in it without holding it."""
    with path.open("rb") as file:
        while block := file.read(1 << 22):
            yield block
