"""Refusals as exceptions and notices as warnings, in the user's language, with keywords where the command has flags."""

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache

from gwdash._warnings import DataWarning
from gwdash.analysis.report.verdict import verdict
from gwdash.analysis.report.verdict.data import is_outdated, without_flag
from gwdash.analysis.report.warnings import moran_warnings
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.predictions import NewPlaces
from gwdash.flags.fitting import CommandResult
from gwdash.flags.parser import RaisingParser
from gwdash.flags.scales import place_notices
from gwdash.notebook.arguments import analysis_parser
from gwdash.texts import Message, Translator, UserError

# Like good news, these only say what was read or asked for.
_PLAIN_ACCOUNTS = ("places.detected", "input.dummies")
_FLAG = re.compile(r"""(?<![\w'-])--([a-z][a-z-]*)((?: [A-Z][A-Z=,]*\b| "[^"]*"| '[^']*')*)( [a-z][\w|-]*)?""")
_VALUE = re.compile(r""" (?:"([^"]*)"|'([^']*)'|(\S+))""")


class Refusal(UserError):
    """Its name heads the message in a traceback."""

    def __init__(self, message: Message, text: str = "") -> None:
        super().__init__(message)
        self.text = text

    def __str__(self) -> str:
        return self.text


@contextmanager
def refusals_in(t: Translator) -> Iterator[None]:
    try:
        yield
    except UserError as error:
        # The frames inside gwdash would only bury the message.
        raise Refusal(error.message, with_keywords(t(error.message))) from None


def warn_of(messages: Iterable[Message], t: Translator) -> None:
    """As from the line that called our caller."""
    for text in dict.fromkeys(with_keywords(t(message)) for message in messages):
        warnings.warn(text, DataWarning, stacklevel=3)


def notices(outcome: CommandResult) -> list[Message]:
    """What was done to the data, a family that the user would not assume, and the verdict's red findings."""
    analysis = outcome.analysis
    said = [
        notice.message for notice in (*analysis.dataset.notices, *analysis.design.notices) if notice.level != "good"
    ]
    said = [one for one in said if one.key not in _PLAIN_ACCOUNTS and not is_outdated(analysis, one)]
    if analysis.settings.family != "gaussian":
        said += [remark for remark in outcome.remarks if remark.key == "command.family_chosen"]
    bare = list(map(without_flag, said))
    grave = [one.message for one in verdict(analysis) if one.level == "error" and one.message not in bare]
    predicted = prediction_notices(analysis, analysis.new_places) if analysis.new_places else []
    return [*said, *moran_warnings(analysis), *grave, *predicted]


def prediction_notices(analysis: Analysis, predicted: NewPlaces) -> list[Message]:
    return [notice.message for notice in place_notices(analysis, predicted) if notice.level != "good"]


def with_keywords(text: str) -> str:
    """``--coords X Y`` becomes ``coords=["X", "Y"]``, and ``--stabilise`` becomes ``stabilise=True``."""
    return _FLAG.sub(_as_keyword, text)


def _as_keyword(found: re.Match[str]) -> str:
    name, word = found[1].replace("-", "_"), found[3] or ""
    action = _parser().action_for(name)
    if action is None:
        return found[0]
    values = [f'"{"".join(groups)}"' for groups in _VALUE.findall(found[2])]
    if action.nargs == 0:
        return f"{name}=True{found[2]}{word}"
    if not values and word and set(choices := word.strip().split("|")) <= set(action.choices or ()):
        return f"{name}=" + "|".join(f'"{choice}"' for choice in choices)
    written = f"[{', '.join(values)}]" if len(values) > 1 else values[0] if values else "…"
    return f"{name}={written}{word}"


@cache
def _parser() -> RaisingParser:
    return analysis_parser(Translator("en"))
