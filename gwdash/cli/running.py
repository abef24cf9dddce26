"""Where long work runs, and how it shows its progress."""

import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from pkgutil import resolve_name

from tqdm import tqdm

from gwdash.analysis.fitting.engine import Progress
from gwdash.texts import Message, UserError

_WAIT_SECONDS = 15
_QUIET_SECONDS = 0.3
_NEEDED_THERE = "gwcore:FAMILIES"


@contextmanager
def progress_bar(label: str, *, always: bool = False, on_stdout: bool = False) -> Iterator[Progress]:
    """Drawn only for work that takes a while, and unless `always` only on a terminal."""
    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    where = {"file": sys.stdout if on_stdout else sys.stderr, "disable": False if always else None}
    with tqdm(total=1.0, desc=label, bar_format=layout, delay=_QUIET_SECONDS, leave=False, **where) as bar:

        def report(done: float, total: float) -> None:
            bar.update(min(done / total, 1.0) - bar.n)

        yield report


@contextmanager
def executor_at(scheduler: str | None) -> Iterator[Executor | None]:
    """A Dask scheduler's executor. With no address None, which means this machine's own threads."""
    if scheduler is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise UserError(Message("command.no_dask")) from None
    try:
        client = Client(scheduler, timeout=_WAIT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UserError(Message("command.no_scheduler", address=scheduler, reason=str(error))) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_WAIT_SECONDS)
        except TimeoutError:
            raise UserError(Message("command.no_workers", address=scheduler)) from None
        # The scheduler unpacks each task too, so it needs the engine as much as the workers do.
        for where, run in (("scheduler", client.run_on_scheduler), ("workers", client.run)):
            try:
                run(resolve_name, _NEEDED_THERE)
            except ImportError:
                raise UserError(Message(f"command.not_on_{where}", address=scheduler)) from None
        yield client.get_executor()
