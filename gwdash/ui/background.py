"""Work on a thread of its own, which outlives the click that started it."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Generic, TypeVar

from gwdash.analysis.fitting.engine import Progress
from gwdash.cancelling import cancellable

Product = TypeVar("Product")

_TRUSTED_SHARE = 0.03
_TRUSTED_SECONDS = 2.0


class Job(Generic[Product]):
    """Runs `work(progress)` at once. After `cancel`, each `progress` or `checkpoint` raises `CancelledError`.

    Work that catches this and returns, as a multiscale fit does with its best so far, has a result like any other.
    """

    def __init__(self, key: object, work: Callable[[Progress], Product]) -> None:
        self.key = key
        self.share = 0.0
        self.result: Product | None = None
        self.error: Exception | None = None
        self._has_reported = False
        self._started = time.monotonic()
        self._cancelling = threading.Event()
        self._finished = threading.Event()
        threading.Thread(target=self._run, args=(work,), name="gwdash-job", daemon=True).start()

    @property
    def age(self) -> float:
        return time.monotonic() - self._started

    @property
    def cancelling(self) -> bool:
        return self._cancelling.is_set()

    @property
    def is_abandoned(self) -> bool:
        """Cancelled with nothing to show for its time, so nobody need wait for its thread to notice."""
        return self.cancelling and not self._has_reported

    @property
    def seconds_left(self) -> float | None:
        """None until enough is done to tell."""
        if self.share < _TRUSTED_SHARE or self.age < _TRUSTED_SECONDS:
            return None
        return self.age * (1 - self.share) / self.share

    def wait(self, seconds: float) -> bool:
        """Whether it finished within that time."""
        return self._finished.wait(max(seconds, 0))

    def cancel(self) -> None:
        self._cancelling.set()

    def _report(self, done: float, total: float) -> None:
        if self.cancelling:
            raise CancelledError
        self._has_reported = True
        if total > 0:
            self.share = min(1.0, max(self.share, done / total))

    def _run(self, work: Callable[[Progress], Product]) -> None:
        try:
            with cancellable(self._cancelling):
                self.result = work(self._report)
        except Exception as error:  # raised again on the page that asks for the result
            self.error = error
        finally:
            self._finished.set()
