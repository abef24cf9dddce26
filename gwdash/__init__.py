"""Geographically weighted regression, from a file to a report.

`fit`, its `Result` and its `DataWarning` are the whole public interface of this package, beside the ``gwdash`` command.
Its sub-packages are internal and may change.
"""

import os
from typing import TYPE_CHECKING, Any

from gwdash._version import __version__ as __version__
from gwdash._warnings import DataWarning

if TYPE_CHECKING:
    from gwdash.api import Result, fit

__all__ = ["DataWarning", "Result", "fit"]

# Arrow's own allocator reserves 1 GB of address space on import, which counts against a memory cap.
os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `gwdash table` starts without the engine and the map libraries.
    if name in __all__:
        from gwdash import api

        return getattr(api, name)
    raise AttributeError(f"module 'gwdash' has no attribute {name!r}")
