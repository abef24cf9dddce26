"""Which variables the Explore page offers first."""

from collections.abc import Sequence
from dataclasses import dataclass

from gwdash.analysis.report.outcome import Outcome, denominator_of
from gwdash.dataset import Dataset
from gwdash.dataset.denominators import likely_denominator
from gwdash.texts import Message, Text
from gwdash.ui import controls
from gwdash.ui.fitting import require_dataset
from gwdash.ui.workspace import Workspace


@dataclass
class _Kept:
    """The last outcome, with its hot spots and its map's shapes."""

    key: object = None
    outcome: Outcome | None = None


def named(space: Workspace, columns: Sequence[str]) -> dict[str, Text]:
    return {column: space.labels.variable(column) for column in columns}


def proposed(space: Workspace) -> list[str]:
    """The model's numeric variables, the response first; with no model, all of the file's, the fullest first."""
    dataset, settings = require_dataset(space), space.settings
    numeric = sorted(dataset.numeric_variables, key=lambda name: not is_filled(dataset, name))
    modelled = [name for name in (settings.response, *settings.predictors) if name in numeric] if settings else []
    return modelled if len(modelled) > 1 else list(dict.fromkeys([*modelled, *numeric]))


def is_filled(dataset: Dataset, column: str) -> bool:
    """Whether at least half of its rows have a value."""
    return bool(dataset.frame[column].notna().mean() >= 0.5)


def paired(space: Workspace, first_label: Message, second_label: Message) -> tuple[str, str]:
    """Two different variables. The first is the one on the map."""
    options, usual = named(space, require_dataset(space).numeric_variables), proposed(space)
    first = controls.select(first_label, options, key="explore.variable", value=usual[0])
    del options[first]
    second = next(name for name in usual if name != first)
    return first, controls.select(second_label, options, key="explore.second", value=second)


def is_counted(dataset: Dataset, column: str) -> bool:
    """Or could be, for all that its header says."""
    measure, values = dataset.measure(column), dataset.frame[column]
    return measure.is_counted or (measure.basis == "values" and bool((values > 1).any()))


def chosen_outcome(space: Workspace, dataset: Dataset, column: str) -> Outcome:
    """A numeric column; if it could be a count, over the denominator that is chosen here, at first the model's."""
    frame, settings, denominator = dataset.frame, space.settings, None
    usual = denominator_of(settings) if settings and settings.response == column else None
    likely = likely_denominator(frame, dataset.variable_measures, column)
    offered = [name for name in dataset.numeric_variables if name != column and is_counted(dataset, name)]
    offered = [name for name in offered if dataset.measure(name).is_denominator or frame[name].min() > 0]
    offered.sort(key=lambda name: (name != likely, not dataset.measure(name).is_denominator))
    offered += [usual] if usual and usual not in offered else []
    if offered and is_counted(dataset, column):
        denominator = controls.select(
            Message("rates.divide_by"),
            {"": Message("rates.nothing")} | named(space, offered),
            key=f"explore.denominator.{list(frame).index(column)}.{usual is not None}",
            value=usual or "",
            help=Message("rates.divide_by_help"),
        )
    kept = space.draft(_Kept)
    key = (dataset, column, denominator, space.labels)
    if kept.outcome is None or kept.key != key:
        kept.key = key
        kept.outcome = Outcome(dataset, column, "rate" if denominator else "measure", denominator or None, space.labels)
    return kept.outcome
