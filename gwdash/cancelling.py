"""Lets long work that reports no progress be stopped, without a parameter in every function on the way."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from contextvars import ContextVar

Progress = Callable[[float, float], None]
"""Is told the work done and the total. It cancels the work by raising."""

_CANCELLED: ContextVar[threading.Event | None] = ContextVar("cancelled", default=None)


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
