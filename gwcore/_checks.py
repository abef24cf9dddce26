"""Checks on what the user passes in. They run once, at the public entry."""

import numpy as np
from numpy.typing import ArrayLike

from gwcore._errors import InputError
from gwcore._families import Family
from gwcore._numerics.arrays import Flags, Floats
from gwcore._numerics.linalg import Cholesky

_LARGEST = 1e100
"""Squares and sums of anything larger would overflow."""


def listed(positions: ArrayLike) -> str:
    numbers = [str(position) for position in np.ravel(positions)]
    return ", ".join(numbers[:8]) + (f" and {len(numbers) - 8} more" if len(numbers) > 8 else "")


def _refuse_cells(bad: Flags, argument: str, code: str, fault: str, remedy: str) -> None:
    if bad.any():
        rows = np.flatnonzero(bad.reshape(len(bad), -1).any(axis=1))
        columns = np.flatnonzero(bad.any(axis=0)) if bad.ndim == 2 else rows[:0]
        where = f"column {listed(columns)}, " if len(columns) else ""
        message = f"{argument} has {fault} in {where}row {listed(rows)} (counting from 0). {remedy}"
        raise InputError(message, code, argument=argument, columns=columns, rows=rows)


def numbers(values: ArrayLike, argument: str, *, rows: int | None = None, table: bool = False) -> Floats:
    """A finite copy: a vector, or a `table` with one column a variable."""
    try:
        array = np.ma.filled(values.astype(float), np.nan) if isinstance(values, np.ma.MaskedArray) else values
        array = np.array(array, dtype=float)
    except (TypeError, ValueError) as error:
        message = f"{argument} is not an array of numbers ({error}). Convert text to numbers or dummies first."
        raise InputError(message, "shape", argument=argument) from None
    if table and array.ndim == 1:
        array = array[:, None]
    elif not table and array.shape[1:] == (1,):
        array = array[:, 0]
    if array.ndim != 1 + table or rows not in (None, len(array)):
        wanted = f"({'n' if rows is None else rows},{' columns' if table else ''})"
        message = f"{argument} has shape {np.shape(values)}, not {wanted}. Give one row for each location."
        raise InputError(message, "shape", argument=argument)
    unusable = ~(np.abs(array) < _LARGEST)
    _refuse_cells(unusable, argument, "not_finite", "missing or infinite values", "Fill them in or drop those rows.")
    return array


def require_columns(table: Floats, argument: str, columns: int) -> Floats:
    if table.shape[1] != columns:
        message = f"{argument} has shape {table.shape}. Give it {columns} columns and one row for each location."
        raise InputError(message, "shape", argument=argument)
    return table


def coordinates(coords: ArrayLike, distance: str, rows: int | None = None) -> Floats:
    checked = require_columns(numbers(coords, "coords", rows=rows, table=True), "coords", 2)
    if distance == "great-circle":
        remedy = "Give longitude first and latitude second, or use distance='euclidean' for projected coordinates."
        _refuse_cells(np.abs(checked) > (360, 90), "coords", "out_of_range", "impossible degrees", remedy)
    return checked


def response(y: ArrayLike, family: Family) -> Floats:
    checked = numbers(y, "y")
    remedy = f"The {family.name} family needs {family.range_text}: correct them or choose another family."
    _refuse_cells(~family.in_range(checked), "y", "out_of_range", "impossible values", remedy)
    return checked


def log_exposure(exposure: ArrayLike | None, family: Family, rows: int) -> Floats | None:
    if exposure is None:
        return None
    if not family.takes_exposure:
        raise InputError(f"The {family.name} family takes no exposure. Leave it out.", argument="exposure")
    checked = numbers(exposure, "exposure", rows=rows)
    _refuse_cells(checked <= 0, "exposure", "out_of_range", "values of 0 or less", "Correct them or drop those rows.")
    return np.log(checked)


def require_rows(rows: int, terms: int) -> None:
    if rows <= terms:
        message = f"{rows} rows are too few for {terms} coefficients. Use more rows or fewer predictors."
        raise InputError(message, "too_few_rows", argument="X")


def require_variation(values: Floats, argument: str) -> None:
    constant = np.ptp(values, axis=0) <= 1e-14 * np.abs(values).max(axis=0)
    if constant.any():
        columns = np.flatnonzero(constant) if values.ndim == 2 else ()
        what = f"Column {listed(columns)} of {argument} (counting from 0)" if values.ndim == 2 else argument
        message = f"{what} has the same value in every row, so nothing can be learnt from it. Use another variable."
        raise InputError(message, "constant", argument=argument, columns=columns)


def require_independence(design: Floats, argument: str) -> None:
    """`design` is (terms, n), standardised, with the intercept first."""
    gram = design @ design.T
    failed = Cholesky.of(gram[:, :, None]).failed_pivots[:, 0]
    if failed.any():
        last = int(failed.argmax())
        shares = np.abs(np.linalg.solve(gram[:last, :last], gram[:last, last]))[1:]
        others = np.flatnonzero(shares > 1e-4)
        message = (
            f"Column {last - 1} of {argument} (counting from 0) repeats or combines column {listed(others)}, "
            "so their effects cannot be told apart. Drop one of them."
        )
        raise InputError(message, "collinear", argument=argument, columns=[*others, last - 1])


def trial_counts(trials: ArrayLike, y: Floats) -> Floats:
    checked = numbers(trials, "trials", rows=len(y))
    impossible = (checked < 1) | (np.abs(checked - np.rint(checked)) > 1e-8)
    _refuse_cells(impossible, "trials", "out_of_range", "impossible values", "Give whole numbers of 1 or more.")
    remedy = "Correct them, or check that y and trials are not swapped."
    _refuse_cells(y > checked + 1e-8, "y", "out_of_range", "more successes than trials", remedy)
    if not (y > 0).any() or (y >= checked).all():
        raise InputError("Every trial has the same outcome, so nothing can be learnt from y.", "constant", argument="y")
    return np.rint(checked)


def require_draws(draws: object, seed: object) -> None:
    for argument, value, least in (("draws", draws, 1), ("seed", seed, 0)):
        if not isinstance(value, int | np.integer) or value < least:
            raise InputError(f"{argument} cannot be {value!r}. Give a whole number from {least} up.", argument=argument)
