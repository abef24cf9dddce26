"""Writing so that a crash or a full disk leaves the old file or the new one, never a mixture."""

import errno
import os
import re
import secrets
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from gwdash.texts import Message, UserError

_WAITS = (0.05, 0.2, 1.0)
_UNFINISHED = re.compile(r"[0-9a-f]{16}\.tmp|\.[0-9a-f]{32}\.part")
# What is younger may be another process's work in hand.
_ABANDONED_AFTER_SECONDS = 600
_REASONS: dict[int | None, str] = {
    errno.ENOSPC: "full",
    errno.EDQUOT: "full",
    errno.EFBIG: "too_large",
    errno.EACCES: "forbidden",
    errno.EPERM: "forbidden",
    errno.EROFS: "forbidden",
}


def write_whole(path: Path, content: bytes) -> None:
    unfinished = path.with_name(f"{secrets.token_hex(8)}.tmp")
    try:
        with unfinished.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        _replace(unfinished, path)
    finally:
        unfinished.unlink(missing_ok=True)
    _sync_folder(path.parent)


def is_abandoned(path: Path) -> bool:
    return time.time() - path.stat().st_mtime > _ABANDONED_AFTER_SECONDS


def remove_unfinished(folder: Path) -> None:
    """What a process that was killed while writing left behind."""
    for path in folder.glob("*"):
        with suppress(OSError):
            if _UNFINISHED.fullmatch(path.name) and is_abandoned(path):
                path.unlink()


def no_scratch_room(error: Exception) -> UserError:
    """For a failed write of working files, which is no fault of the input or of the chosen folder."""
    # XlsxWriter wraps the system's error. GDAL gives none, only the SQL that failed.
    codes = (each.errno for each in (error, *error.args) if isinstance(each, OSError))
    reason = Message(f"disk.{_REASONS.get(next(codes, None), 'perhaps_full')}")
    return UserError(Message("disk.no_scratch_room", folder=tempfile.gettempdir(), reason=reason))


def _replace(source: Path, target: Path) -> None:
    """Windows refuses while a reader or a virus scanner has either file open."""
    for wait in _WAITS:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(wait)
    source.replace(target)


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows cannot open a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def bytes_in(folder: Path) -> int:
    size = 0
    for path in folder.glob("*"):
        with suppress(OSError):  # another server may have just removed it
            size += path.stat().st_size
    return size
