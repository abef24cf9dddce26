"""Finding a place in a list from what somebody types."""

import re
from collections.abc import Sequence

from gwdash.regions.spelling import kind_of_title, plain


def search_names(typed: str, names: Sequence[str]) -> list[int]:
    """The positions of the names that hold `typed`, the best first. Spaces, accents and titles such as Kab. aside."""
    whole, (kind, wanted) = plain(typed), _parts(typed)
    ranked = []
    for position, name in enumerate(names):
        if wanted in (spelt := plain(name)):
            its_kind, its_name = _parts(name)
            # A name with no title is the regency's: "Bandung" beside "Kota Bandung".
            is_other_kind = (its_kind == "city") != (kind == "city")
            ranked.append((spelt != whole, its_name != wanted, is_other_kind, len(spelt), position))
    return [rank[-1] for rank in sorted(ranked)]


def _parts(name: str) -> tuple[str, str]:
    first, *rest = re.split(r"[\s.]+", name.strip(), maxsplit=1)
    kind = kind_of_title(first) if any(rest) else ""
    return kind, plain(rest[0] if kind else name)
