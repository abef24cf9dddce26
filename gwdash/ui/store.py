"""Keeps each tab's workspace in memory, so that it outlives a reload or a dropped connection."""

import dataclasses
import secrets
import sys
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from gwdash.dataset import Sources
from gwdash.ui.background import Job
from gwdash.ui.workspace import Workspace

_BYTES_PER_VERTEX = 24
_SAMPLED = 100
_WEIGHED_EVERY = 10.0


@dataclass
class _Entry:
    workspace: Workspace
    used: float
    size: int = 0
    weighed: float = -np.inf
    contents: tuple[int, ...] = ()


class Store:
    """Forgets a workspace left idle, and past its limits those that were used longest ago."""

    def __init__(
        self,
        *,
        idle_seconds: float = 12 * 3600,
        most_visitors: int = 500,
        most_bytes: int = 2**30,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._idle_seconds, self._most_visitors, self._most_bytes = idle_seconds, most_visitors, most_bytes
        self._clock = clock
        self._entries: OrderedDict[str, _Entry] = OrderedDict()
        self._lock = threading.Lock()

    def resume(self, token: str, *, take_over: bool = False) -> tuple[str, Workspace | None]:
        """A tab's own token, and a copy of the work kept under the one it brought.

        A reloaded tab takes over its old token. A token that was not issued here is never adopted.
        """
        with self._lock:
            self._forget()
            entry = self._entries.get(token)
        if entry and take_over:
            return token, entry.workspace.fork()
        return secrets.token_urlsafe(32), entry.workspace.for_another_tab() if entry else None

    def keep(self, token: str, workspace: Workspace) -> None:
        now = self._clock()
        with self._lock:
            entry = self._entries.setdefault(token, _Entry(workspace, now))
            entry.workspace, entry.used = workspace, now
            self._entries.move_to_end(token)
        contents = (id(workspace.slot), id(workspace.dataset))
        if now - entry.weighed >= _WEIGHED_EVERY or contents != entry.contents:
            entry.size, entry.weighed, entry.contents = weigh(workspace, set()), now, contents
        with self._lock:
            self._forget()

    def _forget(self) -> None:
        size = sum(entry.size for entry in self._entries.values())
        while self._entries:
            oldest = next(iter(self._entries.values()))
            crowded = len(self._entries) > self._most_visitors or (size > self._most_bytes and len(self._entries) > 1)
            if not crowded and self._clock() - oldest.used < self._idle_seconds:
                return
            self._entries.popitem(last=False)
            oldest.workspace.stop_jobs()
            size -= oldest.size


def weigh(value: object, seen: set[int]) -> int:
    """Roughly how many bytes something holds, counting shared parts once and long sequences by a sample."""
    if id(value) in seen:
        return 0
    seen.add(id(value))
    if isinstance(value, gpd.GeoSeries):
        return _BYTES_PER_VERTEX * int(value.count_coordinates().sum())
    if isinstance(value, pd.DataFrame):
        return int(value.memory_usage().sum())
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, Job):
        return weigh(value.result, seen)
    if isinstance(value, Sources):
        return weigh(vars(value), seen)
    if isinstance(value, dict):
        return sum(weigh(item, seen) for item in list(value.values()))
    if isinstance(value, list | tuple) and value:
        sample = value[:_SAMPLED]
        return sum(weigh(item, seen) for item in sample) * len(value) // len(sample)
    if dataclasses.is_dataclass(value):
        return sum(weigh(getattr(value, field.name, None), seen) for field in dataclasses.fields(value))
    return sys.getsizeof(value)
