"""Lets long work be stopped, and say how far it is, without a parameter in every function on the way."""

import threading
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

Progress = Callable[[float, float], None]
"""Is told the work done and the total. It cancels the work by raising."""

Item = TypeVar("Item")


@dataclass
class _Tally:
    """Shares of the whole work: what is done, and where the present part of it ends."""

    progress: Progress
    done: float = 0.0
    end: float = 1.0


_CANCELLED: ContextVar[threading.Event | None] = ContextVar("cancelled", default=None)
_TALLY: ContextVar[_Tally | None] = ContextVar("tally", default=None)


@contextmanager
def cancellable(cancelled: threading.Event) -> Iterator[None]:
    token = _CANCELLED.set(cancelled)
    try:
        yield
    finally:
        _CANCELLED.reset(token)


def checkpoint() -> None:
    """Raises `CancelledError` if this thread's work has been cancelled. Cheap enough for every row of a table."""
    if (cancelled := _CANCELLED.get()) and cancelled.is_set():
        raise CancelledError


@contextmanager
def reporting(progress: Progress) -> Iterator[None]:
    """Tells `progress` of each `stage` and each of the `steps` that ends inside. Elsewhere those are checkpoints."""
    token = _TALLY.set(_Tally(progress))
    try:
        yield
    finally:
        _TALLY.reset(token)


@contextmanager
def stage(share: float) -> Iterator[None]:
    """Gives what is run inside a `share` of the progress that is left."""
    checkpoint()
    if (tally := _TALLY.get()) is None:
        yield
        return
    outer, tally.end = tally.end, tally.done + share * (tally.end - tally.done)
    yield
    tally.done, tally.end = tally.end, outer
    tally.progress(tally.done, 1.0)


def steps(items: Collection[Item]) -> Iterator[Item]:
    """Each item in a `stage`, so that they share alike the progress that is left. Go through all of them."""
    for done, item in enumerate(items):
        with stage(1 / (len(items) - done)):
            yield item
