"""Puts an English template into the singular where one of its counts is 1. Indonesian needs no such step.

It works on the template alone, so a user's words are never changed. A sentence that needs more than its noun and verb
changed has an ``en_one`` entry instead.
"""

import re
from functools import cache

_REGULAR = (
    "area block case cell change check column date day degree doubt draw error file fold location minute month "
    "neighbour number parameter period permutation place placebo point predictor quarter region row sample second "
    "semester set shape sheet suggestion term test time value village word year zero bandwidth"
)
_NOUNS = {f"{noun}s": noun for noun in _REGULAR.split()} | {"categories": "category", "studies": "study"}
_VERBS = {"are": "is", "were": "was", "have": "has", "do": "does"}
_VERBS |= {verb: f"{verb}s" for verb in ("get", "lie", "hold", "border", "match")}
_ADJECTIVES = "more|nearest|usable|complete|compact|effective|standard|such|data|other|older|conditional"

_NOUN, _VERB = "|".join(_NOUNS), "|".join(_VERBS)
_FIELD = r"\{\w+(?::[^}]*)?\}"


@cache
def in_singular(template: str, field: str) -> str:
    """For a `field` that is 1: "There are {n} zeros" and "{n} of the {total} places have" lose their plurals."""
    count = rf"\{{{field}(?::[^}}]*)?\}}\**"
    counted = rf"{count}(?: (?:{_ADJECTIVES}))* "
    for pattern, words in (
        (rf"(?P<before>{count} of (?:the )?{_FIELD}(?: (?:{_NOUN}))? )(?P<word>{_VERB})\b", _VERBS),
        (rf"(?P<before>(?<!of )(?<!of the ){counted}(?:{_NOUN})(?: that)? )(?P<word>{_VERB})\b", _VERBS),
        (rf"(?P<before>{counted})(?P<word>{_NOUN})\b", _NOUNS),
        (rf"(?P<before>\b[Tt]here )(?P<word>are|were)(?= \**{count})", _VERBS),
    ):
        template = _replaced(template, pattern, words)
    return template


@cache
def of_one_row(template: str, field: str) -> str:
    """For a `field` that lists one number: "in rows 7" loses its plural."""
    return re.sub(rf"(\b(?:[Ii]n|with) row)s(?= \{{{field}[:}}])", r"\1", template)


def _replaced(template: str, pattern: str, words: dict[str, str]) -> str:
    return re.sub(pattern, lambda found: found["before"] + words[found["word"]], template)
