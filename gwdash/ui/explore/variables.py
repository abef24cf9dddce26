"""Which variables the Explore page offers first."""

from collections.abc import Sequence

from gwdash.texts import Message, Text
from gwdash.ui import controls
from gwdash.ui.fitting import require_dataset
from gwdash.ui.workspace import Workspace

_PROPOSED = 8
_MOST_OF_A_MODEL = 20


def named(space: Workspace, columns: Sequence[str]) -> dict[str, Text]:
    return {column: space.labels.variable(column) for column in columns}


def proposed(space: Workspace) -> list[str]:
    """The model's numeric variables, the response first; with no model, the file's first few."""
    numeric, settings = require_dataset(space).numeric_variables, space.settings
    modelled = [name for name in (settings.response, *settings.predictors) if name in numeric] if settings else []
    return modelled[:_MOST_OF_A_MODEL] if len(modelled) > 1 else list(dict.fromkeys([*modelled, *numeric]))[:_PROPOSED]


def paired(space: Workspace, first_label: Message, second_label: Message) -> tuple[str, str]:
    """Two different variables. The first is the one on the map."""
    options, usual = named(space, require_dataset(space).numeric_variables), proposed(space)
    first = controls.select(first_label, options, key="explore.variable", value=usual[0])
    del options[first]
    second = next(name for name in usual if name != first)
    return first, controls.select(second_label, options, key="explore.second", value=second)
