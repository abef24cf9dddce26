"""The keys under which a study keeps its maps' styles, such as "cases:coefficient:poverty"."""

import re
from collections.abc import Iterable, Sequence

from gwdash.analysis.spec.design import Term

_OF_DATA = r"values|per-10{0,9}:.+|hot-spots|getis-ord"
_OF_MODEL = (
    r"(coefficient|evidence):.+|groups(-zero)?|kept|discounted|residuals|fitted|local-fit|zero-probability|dispersion"
    r"|status|bandwidth|influence|scenario|held-out|predictions|vif-\d+|condition-number|cooks-distance"
)
_SIGNED = r"coefficient:.+|residuals|getis-ord|scenario|held-out"
_OF_CATEGORIES = r"evidence:.+|groups(-zero)?|kept|status|hot-spots"


def map_key(column: str, *kind: object) -> str:
    """It starts with the column that the map is about, so a title or breaks never pass to a map of something else."""
    return ":".join(map(str, (column, *kind)))


def rate_key(column: str, denominator: str, base: int) -> str:
    """A rate's breaks and title hold only in the unit in which they were typed."""
    return map_key(column, f"per-{base}", denominator)


def styled_base(keys: Iterable[str], column: str, denominator: str) -> int | None:
    """The base of the rate whose map was adjusted, if it was."""
    pattern = re.compile(rf"{re.escape(column)}:per-(10{{0,9}}):{re.escape(denominator)}")
    return next((int(found[1]) for found in map(pattern.fullmatch, keys) if found), None)


def is_about(key: str, column: str) -> bool:
    """Whether this is the key of a map that a study of the column can export."""
    return re.fullmatch(f"{re.escape(column)}:({_OF_DATA}|{_OF_MODEL})", key, re.DOTALL) is not None


def is_of_model(key: str) -> bool:
    return re.fullmatch(f".*:({_OF_MODEL})", key, re.DOTALL) is not None


def is_signed(key: str) -> bool:
    """Whether the map's colours part at zero."""
    return re.fullmatch(f".*:({_SIGNED})", key, re.DOTALL) is not None


def is_of_categories(key: str) -> bool:
    return re.fullmatch(f".*:({_OF_CATEGORIES})", key, re.DOTALL) is not None


def suits_model(key: str, response: str, terms: Sequence[Term]) -> bool:
    """False for a map of another response's model, or of a term that this one lacks."""
    if not is_of_model(key):
        return True
    if key.startswith((map_key(response, "coefficient", ""), map_key(response, "evidence", ""))):
        return any(
            key in (map_key(response, "coefficient", term.name), map_key(response, "evidence", term.variable))
            for term in terms
        )
    return is_about(key, response)
