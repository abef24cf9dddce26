"""Running a parser in a process of its own, which is ended if it takes memory or time out of proportion to the file."""

import json
import subprocess
import sys
import threading
import time
from collections.abc import Generator, Iterator
from contextlib import suppress
from typing import IO, Any

import psutil

from gwdash.reading.limits import MEGABYTE

# What an honest file of a given unpacked size can need, with room to spare.
_BASE_MEMORY = 400 * MEGABYTE
_BASE_SECONDS, _SECONDS_PER_BYTE = 120, 3 / MEGABYTE


class Stopped(Exception):
    """The parser did not finish. With no exit code, it was ended for what it took."""

    def __init__(self, exit_code: int | None) -> None:
        self.exit_code = exit_code


def replies(
    program: str, request: dict[str, Any], content: bytes, unpacked_size: int, most_memory: int
) -> Generator[Any, None, None]:
    """The program gets a line of JSON and then the file on standard input, and answers in lines of JSON."""
    command = [sys.executable, "-P", program]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        assert child.stdin is not None and child.stdout is not None
        finished, overran = threading.Event(), threading.Event()
        watched = (child.pid, unpacked_size, most_memory, finished, overran)
        threading.Thread(target=_watch, args=watched, daemon=True).start()
        try:
            _send(child.stdin, json.dumps(request).encode() + b"\n", content)
            yield from _whole_lines(child.stdout)
            child.wait()
        finally:
            finished.set()
            child.kill()
    if overran.is_set() or child.returncode:
        raise Stopped(None if overran.is_set() else child.returncode)


def _send(pipe: IO[bytes], *parts: bytes) -> None:
    # If the child has already ended, its exit code tells why.
    with suppress(OSError), pipe:
        pipe.writelines(parts)


def _whole_lines(pipe: IO[bytes]) -> Iterator[Any]:
    return (json.loads(line) for line in pipe if line.endswith(b"\n"))


def _watch(pid: int, unpacked_size: int, most_memory: int, finished: threading.Event, overran: threading.Event) -> None:
    deadline = time.monotonic() + _BASE_SECONDS + _SECONDS_PER_BYTE * unpacked_size
    with suppress(psutil.Error):
        child = psutil.Process(pid)
        while not finished.wait(0.05):
            # On Windows a virtual environment's python.exe only starts the real one.
            family = [*child.children(), child] if psutil.WINDOWS else [child]
            memory = sum(process.memory_info().rss for process in family)
            if memory > _BASE_MEMORY + most_memory or time.monotonic() > deadline:
                overran.set()
                for process in family:
                    process.kill()
                return
