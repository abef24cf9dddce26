"""How the stored form changes from one version to the next. See docs/project-file.md before adding to it."""

from collections.abc import Callable
from dataclasses import Field
from typing import Any

MIGRATIONS: dict[int, Callable[[dict[str, Any]], None]] = {
    # Versions 2 and 3 only add fields and choices, which the readers before them would misread.
    1: lambda _: None,
    2: lambda _: None,
}
"""By the version that each reads: it changes that version's ``analysis.json``, in place, into the next one's."""

VERSION = 1 + len(MIGRATIONS)


def migrate(tree: dict[str, Any], version: int) -> None:
    for step in sorted(MIGRATIONS):
        if step >= version:
            MIGRATIONS[step](tree)


def stored_key(field: Field[Any]) -> str:
    """A renamed field keeps its key with ``field(metadata={"stored_as": "old_name"})``."""
    return str(field.metadata.get("stored_as", field.name))
