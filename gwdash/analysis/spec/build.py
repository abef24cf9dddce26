"""From a dataset and settings to a design, refusing what cannot be fitted with the column and the rows."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from rapidfuzz import process, utils

from gwdash.analysis.spec.design import Design, Part, Term
from gwdash.analysis.spec.settings import Settings, choice_name
from gwdash.analysis.spec.suggested_family import event_of
from gwdash.analysis.spec.terms import is_numeric, make_terms, term_matrix
from gwdash.arrays import Floats
from gwdash.dataset import Dataset, Timeline
from gwdash.reading import stray_cells
from gwdash.texts import Message, Notice, UserError

_SPARE_ROWS = 3  # AICc needs n - k - 1 > 0, and k counts a variance too
_DEPENDENT = 1e-7


@dataclass(frozen=True, eq=False)
class _Rows:
    """Some rows of a dataset, able to name those at fault."""

    dataset: Dataset
    positions: NDArray[np.int64]

    def column(self, name: str) -> pd.Series:
        return self.dataset.frame[name].iloc[self.positions]

    def cite(self, chosen: NDArray[np.bool_] | pd.Series) -> list[Message]:
        numbers, names = self.dataset.row_numbers, self.dataset.names
        return [Message("input.row", row=numbers[at], name=names[at]) for at in self.positions[np.asarray(chosen)]]

    def refuse(self, key: str, column: str, faulty: NDArray[np.bool_] | pd.Series, **values: Any) -> None:
        if faulty.any():
            raise UserError(Message(key, column=column, rows=self.cite(faulty), **values))


def build_design(dataset: Dataset, settings: Settings) -> Design:
    zero_predictors = _zero_predictors(settings)
    predictors = list(dict.fromkeys((*settings.predictors, *zero_predictors)))
    _check_choices(settings, predictors)
    columns = [settings.response, *predictors, *filter(None, (settings.exposure, settings.trials))]
    for name in columns:
        check_column(dataset, name, may_be_categories=name in settings.categorical)

    rows, notices = _complete_rows(dataset, columns)
    frame = dataset.frame.iloc[rows.positions]
    if len(frame) < len(predictors) + 1 + _SPARE_ROWS:
        raise _too_few_rows(len(frame), len(predictors) + 1, notices)
    y = _response(rows, settings, notices)
    terms = _checked_terms(frame, settings.predictors, settings, "main")
    if settings.traits.has_zero_part:
        terms += _checked_terms(frame, zero_predictors, settings, "zero")
    if len(frame) < len(terms) + _SPARE_ROWS:
        raise _too_few_rows(len(frame), len(terms), notices)
    _check_names_differ(terms)
    references = {term.variable: term.reference for term in terms if term.reference is not None}
    notices += [Notice("info", Message("input.dummies", column=name, reference=r)) for name, r in references.items()]

    timeline = _timeline(dataset, settings, rows.positions)
    on_sphere = dataset.unit == "degree" and settings.distance == "great-circle"
    return Design(
        rows=rows.positions,
        names=tuple(dataset.names[position] for position in rows.positions),
        terms=tuple(terms),
        X=term_matrix(frame, terms),
        y=y,
        coords=dataset.coords[rows.positions],
        distance="great-circle" if on_sphere else "euclidean",
        distance_unit="km" if on_sphere else dataset.unit,
        exposure=_exposure(rows, settings.exposure) if settings.exposure else None,
        X_zero=term_matrix(frame, terms, "zero") if settings.traits.has_zero_part else None,
        notices=tuple(notices),
        trials=_trials(rows, settings.trials, settings.response) if settings.trials else None,
        places=timeline.places if timeline else None,
        times=timeline.times if timeline else None,
    )


def check_column(dataset: Dataset, name: str, *, may_be_categories: bool = False) -> None:
    """Refuse a column that is missing or empty, or has text or infinity among its numbers."""
    if name not in dataset.frame:
        headers = list(dataset.frame)
        nearest = [match[0] for match in process.extract(name, headers, processor=utils.default_process, limit=8)]
        raise UserError(Message("input.no_column", column=name, nearest=nearest))
    column, rows = dataset.frame[name], _Rows(dataset, np.arange(len(dataset)))
    if column.isna().all():
        raise UserError(Message("input.empty_column", column=name))
    if is_numeric(column):
        rows.refuse("input.infinite", name, np.isinf(column))
    elif not may_be_categories and (stray := stray_cells(column, dataset.row_numbers)):
        faulty = np.isin(dataset.row_numbers, [cell.row for cell in stray])
        rows.refuse("input.text_among_numbers", name, faulty, cells=list(dict.fromkeys(cell.text for cell in stray)))


def _zero_predictors(settings: Settings) -> tuple[str, ...]:
    if not settings.traits.has_zero_part:
        return ()
    return settings.predictors if settings.zero_predictors is None else settings.zero_predictors


def _check_choices(settings: Settings, predictors: list[str]) -> None:
    if not settings.predictors:
        raise UserError(Message("input.no_predictors"))
    if settings.response in predictors or settings.response in (settings.exposure, settings.trials):
        raise UserError(Message("input.response_reused", column=settings.response))
    for chosen in (settings.predictors, settings.zero_predictors or ()):
        if twice := [name for name, count in Counter(chosen).items() if count > 1]:
            raise UserError(Message("input.chosen_twice", column=twice[0]))
    family = choice_name("family", settings.family)
    if settings.exposure and settings.traits.response != "count":
        raise UserError(Message("input.exposure_needs_counts", column=settings.exposure, family=family))
    if settings.zero_predictors is not None and not settings.traits.has_zero_part:
        raise UserError(Message("input.zero_part_needs_zip", family=family))


def _complete_rows(dataset: Dataset, columns: list[str]) -> tuple[_Rows, list[Notice]]:
    every_row = _Rows(dataset, np.arange(len(dataset)))
    gaps = dataset.frame[list(dict.fromkeys(columns))].isna()
    blank_together: dict[bytes, list[str]] = {}
    for name in gaps:
        blank_together.setdefault(gaps[name].to_numpy().tobytes(), []).append(name)
    reasons = [("input.dropped_for_gap", names, gaps[names[0]].to_numpy()) for names in blank_together.values()]
    reasons.append(("input.dropped_for_place", [], ~dataset.placed))
    notices = [
        Notice(
            "warning", Message(key, column="”, “".join(names), count=int(dropped.sum()), rows=every_row.cite(dropped))
        )
        for key, names, dropped in reasons
        if dropped.any()
    ]
    return _Rows(dataset, np.flatnonzero(dataset.placed & ~gaps.any(axis=1).to_numpy())), notices


def _too_few_rows(rows: int, terms: int, notices: list[Notice]) -> UserError:
    problem = Message("input.too_few_rows", rows=rows, terms=terms, needed=terms + _SPARE_ROWS)
    dropped = [notice.message for notice in notices if notice.level == "warning"]
    return UserError(Message("input.because", problem=problem, cause=dropped[0]) if dropped else problem)


def _response(rows: _Rows, settings: Settings, notices: list[Notice]) -> Floats:
    name, column = settings.response, rows.column(settings.response)
    if column.nunique() == 1:
        key = "input.one_class" if settings.traits.response == "binary" else "input.constant_response"
        raise UserError(Message(key, column=name, value=column.iloc[0]))
    if not is_numeric(column):
        if settings.traits.response != "binary" or column.nunique() != 2:
            raise UserError(Message("input.text_response", column=name, cells=list(column.unique())))
        event = event_of(rows.dataset.frame[name].dropna())
        notices.append(Notice("info", Message("input.event", column=name, event=event)))
        return np.asarray(column == event, dtype=float)
    y = column.to_numpy(float)
    if settings.traits.response == "binary":
        is_count = bool(((y >= 0) & (y == np.round(y))).all())
        advice = (
            Message("input.give_trials", box=Message("setting.trials")) if is_count else Message("input.make_binary")
        )
        rows.refuse("input.not_binary", name, ~np.isin(y, (0, 1)), advice=advice)
    if settings.traits.response in ("count", "share"):
        rows.refuse("input.negative_counts", name, y < 0)
        rows.refuse("input.fractional_counts", name, y != np.round(y))
    if settings.traits.has_zero_part and (y > 0).all():
        raise UserError(Message("input.no_zeros", column=name))
    return y


def _exposure(rows: _Rows, name: str) -> Floats:
    column = rows.column(name)
    rows.refuse("input.bad_exposure", name, column <= 0 if is_numeric(column) else column.notna())
    return np.asarray(column, dtype=float)


def _trials(rows: _Rows, name: str, response: str) -> Floats:
    column = rows.column(name)
    rows.refuse("input.bad_trials", name, (column <= 0) | (column % 1 != 0) if is_numeric(column) else column.notna())
    rows.refuse("input.above_trials", response, rows.column(response) > column, trials=name)
    return np.asarray(column, dtype=float)


def _timeline(dataset: Dataset, settings: Settings, rows: NDArray[np.int64]) -> Timeline | None:
    timeline = dataset.timeline and dataset.timeline.take(rows)
    if timeline and len(np.unique(timeline.periods)) > 1 and (settings.is_timed or timeline.place_count < len(rows)):
        return timeline
    if settings.is_timed:
        raise UserError(Message("time.needs_periods", model=choice_name("time_model", settings.time_model)))
    return None


def _checked_terms(frame: pd.DataFrame, predictors: tuple[str, ...], settings: Settings, part: Part) -> list[Term]:
    for name in predictors:
        if frame[name].nunique() == 1:
            raise UserError(Message("input.constant_predictor", column=name, value=frame[name].iloc[0]))
    terms = make_terms(frame, predictors, settings.categorical, part)
    if len(terms) < len(frame):
        _check_independent(term_matrix(frame, terms, part), [term.name for term in terms[1:]])
    return terms


def _check_independent(X: Floats, names: list[str]) -> None:
    """Name the first column that the earlier ones and the intercept reproduce exactly."""
    centred = X - X.mean(axis=0)
    triangle = np.asarray(np.linalg.qr(centred / np.linalg.norm(centred, axis=0), mode="r"))
    dependent = np.flatnonzero(np.abs(np.diag(triangle)) < _DEPENDENT)
    if len(dependent):
        last = dependent[0]
        shares = np.linalg.solve(triangle[:last, :last], triangle[:last, last])
        others = [names[index] for index in np.flatnonzero(np.abs(shares) > 1e-6)]
        key = "input.repeated_predictor" if len(others) == 1 else "input.dependent_predictor"
        raise UserError(Message(key, column=names[last], others=others))


def _check_names_differ(terms: list[Term]) -> None:
    if shared := [name for name, count in Counter(term.name for term in terms).items() if count > 1]:
        raise UserError(Message("input.name_taken", column=shared[0]))
