"""How long work says how far it has come, without knowing who listens."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
Listener = Callable[[str, int, int], None]  # the stage, steps done, steps in all

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reported_to(listener: Listener) -> Iterator[None]:
    """Send the progress of all work inside the block to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def tracked(stage: str, items: Sequence[Item]) -> Iterator[Item]:
    """Yield `items`, reporting each as a step of `stage`."""
    listener = _listener.get()
    for done, item in enumerate(items):
        if listener:
            listener(stage, done, len(items))
        yield item
    if listener and items:
        listener(stage, len(items), len(items))
