"""Saving on a thread of its own, so that no page waits for the disk."""

import atexit
import errno
import logging
import threading
import time
from dataclasses import dataclass, field

from gwdash.saved.folder import Stored, StudyFolder, new_name
from gwdash.saved.snapshot import Snapshot
from gwdash.texts import Message, UserError

_LOG = logging.getLogger("gwdash")


@dataclass(eq=False)
class Slot:
    """Where one tab saves one study, and how that last went."""

    name: str = field(default_factory=new_name)
    offered: Snapshot | None = None
    stored: Stored | None = None
    failure: Message | None = None
    failed_at: float = 0.0

    @property
    def is_saved(self) -> bool:
        return self.stored is not None and self.stored.study is self.offered


class Autosave:
    """Of the changes that come within `delay` seconds, only the last is written."""

    def __init__(self, *, delay: float = 0.5, retry_after: float = 20.0) -> None:
        self._delay, self._retry_after = delay, retry_after
        self._waiting: dict[Slot, tuple[StudyFolder, Snapshot]] = {}
        self._queueing, self._writing = threading.Lock(), threading.Lock()
        atexit.register(self.flush)

    def offer(self, kept: StudyFolder, slot: Slot, study: Snapshot) -> None:
        """Returns at once. A study that has not changed is not written again, unless that failed."""
        with self._queueing:
            retry = slot.failure is not None and time.monotonic() - slot.failed_at >= self._retry_after
            if slot.offered is not None and slot.offered.same_as(study) and not retry:
                return
            if not self._waiting:
                timer = threading.Timer(self._delay, self.flush)
                timer.name, timer.daemon = "gwdash-save", True
                timer.start()
            slot.offered, slot.failed_at = study, time.monotonic()
            self._waiting[slot] = (kept, study)

    def flush(self) -> None:
        """Returns when all that was offered has been written, or has failed."""
        with self._writing:
            with self._queueing:
                waiting, self._waiting = self._waiting, {}
            for slot, (kept, study) in waiting.items():
                _save(kept, slot, study)


def _save(kept: StudyFolder, slot: Slot, study: Snapshot) -> None:
    try:
        stored = kept.save(slot.name, study, slot.stored)
    except Exception as error:
        slot.failure, slot.failed_at = _reason(error), time.monotonic()
    else:
        slot.name, slot.stored, slot.failure = stored.name, stored, None


def _reason(error: Exception) -> Message:
    if isinstance(error, UserError):
        return error.message
    if isinstance(error, OSError):
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        return Message("saved.disk_full") if is_full else Message("saved.disk_refused", reason=error.strerror or "")
    _LOG.error("A study could not be saved", exc_info=error)
    return Message("saved.our_fault")
