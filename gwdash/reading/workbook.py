"""xlsx, xls and ods workbooks.

The library that parses them holds a sheet as a full rectangle, and ends the whole process when a damaged file or one
far-away cell makes it ask for too much memory. So it runs in a process of its own, which is watched.
"""

import json
import subprocess
import sys
import threading
import time
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from typing import IO, Any

import psutil

from gwdash.reading import workbook_process
from gwdash.reading.cells import STORED_MARK
from gwdash.reading.grid import Grid, Merge, build_grid
from gwdash.reading.limits import MEGABYTE
from gwdash.texts import Message, UserError

# What an honest workbook of a given unpacked size can need, with room to spare.
_BASE_MEMORY, _MEMORY_PER_BYTE = 400 * MEGABYTE, 8
_BASE_SECONDS, _SECONDS_PER_BYTE = 120, 3 / MEGABYTE


def sheet_names(content: bytes, unpacked_size: int) -> list[str]:
    """Visible sheets first."""
    (names,) = _replies(content, unpacked_size, None)
    return list(names)


def read_sheet(content: bytes, unpacked_size: int, sheet: str) -> Grid:
    with closing(_replies(content, unpacked_size, sheet)) as replies:
        next(replies)
        merges = [Merge(*corners) for corners in next(replies)]
        return build_grid((record for batch in replies for record in batch), merges)


def _replies(content: bytes, unpacked_size: int, sheet: str | None) -> Generator[Any, None, None]:
    request = json.dumps({"sheet": sheet, "stored_mark": STORED_MARK}).encode() + b"\n"
    command = [sys.executable, "-P", workbook_process.__file__]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        assert child.stdin is not None and child.stdout is not None
        finished, overran = threading.Event(), threading.Event()
        threading.Thread(target=_watch, args=(child.pid, unpacked_size, finished, overran), daemon=True).start()
        try:
            _send(child.stdin, request, content)
            yield from _whole_lines(child.stdout)
            child.wait()
        finally:
            finished.set()
            child.kill()
    if overran.is_set():
        raise UserError(Message("reading.sheet_too_spread"))
    if child.returncode == workbook_process.PASSWORD_EXIT:
        raise UserError(Message("reading.password"))
    if child.returncode:
        raise UserError(Message("reading.bad_workbook"))


def _send(pipe: IO[bytes], *parts: bytes) -> None:
    # If the child has already ended, its exit code tells why.
    with suppress(OSError), pipe:
        pipe.writelines(parts)


def _whole_lines(pipe: IO[bytes]) -> Iterator[Any]:
    return (json.loads(line) for line in pipe if line.endswith(b"\n"))


def _watch(pid: int, unpacked_size: int, finished: threading.Event, overran: threading.Event) -> None:
    deadline = time.monotonic() + _BASE_SECONDS + _SECONDS_PER_BYTE * unpacked_size
    with suppress(psutil.Error):
        child = psutil.Process(pid)
        while not finished.wait(0.05):
            # On Windows a virtual environment's python.exe only starts the real one.
            family = [*child.children(), child] if psutil.WINDOWS else [child]
            memory = sum(process.memory_info().rss for process in family)
            if memory > _BASE_MEMORY + _MEMORY_PER_BYTE * unpacked_size or time.monotonic() > deadline:
                overran.set()
                for process in family:
                    process.kill()
                return
