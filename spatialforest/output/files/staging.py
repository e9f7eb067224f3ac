"""Writing files whole or not at all: beside their places first, and only then into them."""

import json
import os
import shutil
import signal
import tempfile
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from filelock import FileLock, Timeout

from spatialforest.core import StudyError, refuse_links, tracked
from spatialforest.output.files.journal import JOURNAL, moves_in

Writer = Callable[[Path], object]
_LOCK, _STAGING = ".spatialforest.lock", ".spatialforest-writing-"
_claims: ContextVar[frozenset[Path]] = ContextVar("claims", default=frozenset())


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Turn a failure to write into a message."""
    try:
        yield
    except OSError as error:
        about = f"{Path(error.filename2).name}: " if error.filename2 else ""
        raise StudyError(
            f"Cannot write to {folder}: {about}{error.strerror or error}. Any earlier result is as it was. "
            "Close the programs that have its files open, free some space, or choose another folder."
        ) from error


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Keep other runs out of `folder`, and put right what a killed one left there. A kill ends the claim too."""
    if folder.resolve() in _claims.get():
        yield
        return
    refuse_links(folder / _LOCK)
    lock = FileLock(folder / _LOCK, timeout=0)
    with writing_to(folder):
        made = [each for each in (folder, *folder.parents) if not each.exists()]
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire()
            if not (folder / _LOCK).exists():  # its last holder removed it as we took it
                lock.release()
                lock.acquire()
        except Timeout as error:
            raise StudyError(f"Another run is writing to {folder}. Wait for it, or choose another folder.") from error
    token = _claims.set(_claims.get() | {folder.resolve()})
    try:
        with writing_to(folder):
            for staging in folder.glob(f"{_STAGING}*"):
                _clear_away(staging)
        yield
    finally:
        _claims.reset(token)
        with suppress(OSError):  # on Windows it is the release that removes it
            (folder / _LOCK).unlink()
        lock.release()
        with suppress(OSError):
            for each in made:
                each.rmdir()


def write_file(path: Path, writer: Writer) -> None:
    """Write one file."""
    with writing_to(path.parent):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".spatialforest-part-", dir=path.parent) as staging:
            _written(Path(staging, path.name), writer).replace(path)


def write_together(folder: Path, writers: Mapping[str, Writer], obsolete: Collection[str] = ()) -> None:
    """Write several files, and remove the `obsolete` ones. The first file goes in last, and that settles it."""
    with claimed(folder), writing_to(folder):
        refuse_links(*(folder / name for name in [*writers, *obsolete]))
        staging = Path(tempfile.mkdtemp(prefix=_STAGING, dir=folder))
        try:
            for name in tracked("Writing", list(writers)):
                _written(staging / name, writers[name])
            names = [*obsolete, *reversed(list(writers))]
            for name in names:
                _keep(folder / name, staging / f"earlier-{name}")
            write_file(staging / JOURNAL, lambda path: path.write_text(json.dumps(names), encoding="utf-8"))
            with _undisturbed():
                for name in obsolete:
                    (folder / name).unlink()
                for name in reversed(list(writers)):
                    (staging / name).replace(folder / name)
        finally:
            with _undisturbed():
                _clear_away(staging)


def _written(path: Path, writer: Writer) -> Path:
    writer(path)
    with path.open("rb+") as file:
        os.fsync(file.fileno())  # some file systems say only now that they are full
    return path


def _keep(path: Path, spare: Path) -> None:
    if path.exists():
        try:
            spare.hardlink_to(path)
        except OSError:  # not every file system has links
            shutil.copy2(path, spare)


def _clear_away(staging: Path) -> None:
    """Remove a staging folder. If its files were only partly moved in, first put the earlier ones back."""
    names = moves_in(staging)
    if names and (staging / names[-1]).exists():
        for name in names:
            if (staging / name).exists():  # it never went in
                continue
            if (earlier := staging / f"earlier-{name}").exists():
                earlier.replace(staging.parent / name)
                (staging / name).touch()
            else:
                (staging.parent / name).unlink(missing_ok=True)
    (staging / JOURNAL).unlink(missing_ok=True)
    shutil.rmtree(staging, ignore_errors=True)


@contextmanager
def _undisturbed() -> Iterator[None]:
    """Put off the signals that ask a program to end."""
    put_off: list[int] = []
    before = {}
    with suppress(ValueError):  # only the main thread may handle them
        for ending in (signal.SIGINT, signal.SIGTERM):
            before[ending] = signal.signal(ending, lambda number, _: put_off.append(number))
    try:
        yield
    finally:
        for ending, handler in before.items():
            signal.signal(ending, handler or signal.SIG_DFL)
        for number in put_off:
            signal.raise_signal(number)
