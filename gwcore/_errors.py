"""The one error that the engine raises."""

from collections.abc import Collection, Iterable


class InputError(ValueError):
    """Input that cannot be used. The message names the value, the reason and a remedy.

    `argument` is the parameter at fault (``"X"``, ``"X_zero"``, ``"y"``, ``"exposure"``, ``"coords"``, ...), and
    `columns` and `rows` are zero-based positions in it. `code` is one of:

    - ``"option"``: an unknown name, a value out of range, or options that do not go together
    - ``"shape"``: not an array of numbers of the right shape
    - ``"names"``: a frame lacks one of the model's columns, or two have their rows in different orders
    - ``"not_finite"``: missing or infinite values
    - ``"out_of_range"``: a response outside the family's range, an exposure of zero or less, impossible degrees,
      more successes than trials
    - ``"constant"``: a predictor, the response or the coordinates never vary
    - ``"collinear"``: the last of `columns` is a linear combination of the others
    - ``"too_few_rows"``: not enough rows for the coefficients
    - ``"bandwidth"``: a bandwidth that is not a usable number
    - ``"no_feasible_bandwidth"``: at every bandwidth, the global model included, some location has no fit

    Models with time add:

    - ``"time_invariant"``: the `columns` of X, or y, do not change within any place
    - ``"place_invariant"``: they change alike in every place, so period effects absorb them
    - ``"repeated"``, ``"moved"``: in these `rows` a place is twice in one period, or has other coordinates
    - ``"one_period"``, ``"too_few_periods"``: no place has two periods; a test or a forecast needs more
    - ``"no_period_effects"``: they have no finite estimate. `rows` are those of periods without events
    - ``"unknown_place"``: a panel model cannot predict these `rows`
    """

    def __init__(
        self,
        message: str,
        code: str = "option",
        *,
        argument: str = "",
        columns: Iterable[int] = (),
        rows: Iterable[int] = (),
    ) -> None:
        super().__init__(message)
        self.code = code
        self.argument = argument
        self.columns = tuple(int(column) for column in columns)
        self.rows = tuple(int(row) for row in rows)


def require_choice(argument: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise InputError(f"{argument}={value!r} is not known. Use one of {listed}.", argument=argument)


def require_level(alpha: float) -> None:
    if not 0 < alpha < 1:
        raise InputError(f"alpha cannot be {alpha!r}. Give a level between 0 and 1, such as 0.05.", argument="alpha")
