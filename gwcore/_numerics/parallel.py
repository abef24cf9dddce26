"""Runs tasks on threads or on the caller's executor, in order, with progress.

The work is cut into tasks without regard to who runs them, so results do not depend on the executor.
"""

import os
import pickle
import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache, partial
from typing import Any, TypeVar
from uuid import uuid4

import numpy as np
from threadpoolctl import ThreadpoolController

Progress = Callable[[int, int], object]
Result = TypeVar("Result")

_PROGRESS_STEPS = 1000
_MOST_THREADS = 8
_TASKS_AHEAD = 64


class Serial(Executor):
    """Does each task at once, in the calling thread: for work that is itself one task of many."""

    def submit(self, fn: Callable[..., Result], /, *args: Any, **kwargs: Any) -> Future[Result]:
        future: Future[Result] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


class _OneBlasThread:
    """Our products are too small to share out. The limit is the process's, so the last one to leave lifts it."""

    def __init__(self) -> None:
        self._lock, self._users = threading.Lock(), 0
        self._limit: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._limit = _controller().limit(limits=1, user_api="blas")
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limit.restore_original_limits()


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()


one_blas_thread = _OneBlasThread()


@cache
def _keep_freed_memory() -> None:
    """Having freed one large block, glibc stops returning smaller ones to the system, only to fault them in again."""
    np.empty(31_000_000, dtype=np.uint8)


def _thread_count() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, _MOST_THREADS)


class Runner:
    """A context in which functions of (`shared`, task) are mapped over tasks. Dask is sent `shared` only once."""

    def __init__(self, shared: Any, executor: Executor | None = None, progress: Progress | None = None) -> None:
        self._shared, self._executor, self._progress = shared, executor, progress
        self._pool: ThreadPoolExecutor | None = None
        # A Dask client, or the executor made from one.
        client = getattr(executor, "_client", executor)
        self._client: Any = client if hasattr(client, "scatter") else None
        self._sent: Any = None
        self._done, self._end = 0.0, 1.0

    def __enter__(self) -> "Runner":
        self._report()
        one_blas_thread.__enter__()
        return self

    def __exit__(self, error: object, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
        one_blas_thread.__exit__()
        self._sent = None
        if error is None and self._done < 1:
            self._done = 1.0
            self._report()

    @contextmanager
    def stage(self, share: float) -> Iterator[None]:
        """Gives what is run inside a `share` of the progress that is left."""
        outer, self._end = self._end, self._done + share * (self._end - self._done)
        yield
        self._done, self._end = self._end, outer

    @contextmanager
    def sharing(self, shared: Any) -> Iterator[None]:
        """Gives the tasks that are run inside something else to share."""
        before, self._shared, self._sent = (self._shared, self._sent), shared, None
        yield
        self._shared, self._sent = before

    def share(self, value: Any) -> Any:
        """Something large that every task needs, in the form in which `map` takes it."""
        if self._client is None:
            return value
        # As a task's result, and not scattered, Dask can make it again if the workers that hold it are lost.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(pickle.loads, pickle.dumps(value), key=f"gwcore-data-{uuid4().hex}")

    def map(self, function: Callable[..., Result], tasks: Sequence[Any], *more: Any) -> Iterator[Result]:
        """`function(shared, task, *more)` for each task, in order."""
        submit, ahead = self._submitter(len(tasks))
        start, pending, submitted = self._done, deque[Any](), 0
        try:
            for finished in range(1, len(tasks) + 1):
                while submitted < len(tasks) and len(pending) < ahead:
                    pending.append(submit(_Parcel(function, tasks[submitted]).run, self._sent, *more))
                    submitted += 1
                result = pending.popleft().result()
                self._done = start + (self._end - start) * finished / len(tasks)
                self._report()
                yield result
        finally:
            for future in pending:
                future.cancel()

    def _submitter(self, tasks: int) -> tuple[Callable[..., Any], int]:
        """How to submit a task, and how many may be waiting."""
        if self._sent is None:
            self._sent = self.share(self._shared)
        if self._client is not None:
            ahead = max(_TASKS_AHEAD, 4 * sum(self._client.nthreads().values()))
            return partial(self._client.submit, pure=False), ahead
        executor = self._executor
        if executor is None and min(tasks, _thread_count()) > 1:
            executor = self._pool = self._pool or ThreadPoolExecutor(_thread_count(), "gwcore")
        executor = executor or Serial()
        return executor.submit, 1 if isinstance(executor, Serial) else _TASKS_AHEAD

    def _report(self) -> None:
        if self._progress:
            self._progress(round(self._done * _PROGRESS_STEPS), _PROGRESS_STEPS)


class _Parcel:
    """A task, hidden from Dask, which would otherwise search it piece by piece for futures."""

    def __init__(self, function: Callable[..., Any], task: Any) -> None:
        self._function, self._task = function, task

    def run(self, shared: Any, *more: Any) -> Any:
        with one_blas_thread, np.errstate():
            # NumPy copies broadcast operands into buffers of this size; rows longer than it are spared the copy.
            np.setbufsize(256)
            _keep_freed_memory()
            return self._function(shared, self._task, *more)
