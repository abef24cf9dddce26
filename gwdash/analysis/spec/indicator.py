"""What a briefing is about: cases of what, out of what, which way is bad, and the target."""

import math
import re
from dataclasses import dataclass, replace

from gwdash.analysis.spec.build import check_column
from gwdash.analysis.spec.settings import Settings
from gwdash.analysis.spec.terms import is_numeric
from gwdash.dataset import Dataset
from gwdash.dataset.denominators import likely_outcome
from gwdash.dataset.measure_words import plain
from gwdash.texts import Message, UserError

_GOOD = re.compile(
    r"\b(cakupan|coverage|imunisasi|immuni[sz]\w+|vaksin\w*|vaccin\w+|asi|abj|bebas jentik|sembuh|kesembuhan|cured?"
    r"|ipm|hdi|pembangunan manusia|human development|harapan|expectancy|ahh|uhh|layak|akses|access|melek|literacy"
    r"|lama sekolah|rls|hls|schooling|pendapatan|income|pdrb|gdp|ikp)\b"
)
_LACKING = re.compile(r"\b(tidak|tanpa|belum|bukan|non|no|not|without|drop)\b")


@dataclass(frozen=True)
class Indicator:
    response: str
    denominator: str | None = None
    trials: bool = False
    """The denominator counts those examined, whom the cases cannot exceed."""
    higher_is_better: bool = False
    target: float | None = None
    """In the unit that the briefing quotes; with no denominator, a figure for each place."""
    target_per: int | None = None
    """How many of the denominator the target is for. It fixes the unit, which otherwise follows the latest rate."""

    @property
    def columns(self) -> list[str]:
        return [self.response, *filter(None, [self.denominator])]


def likely_indicator(dataset: Dataset, column: str | None = None) -> Indicator | None:
    """What the table is most likely about, or the likely reading of `column`. None if it has no numbers that vary."""
    if (likely := likely_outcome(dataset, column)) is None:
        return None
    return Indicator(likely.column, likely.denominator, likely.trials, sounds_good(likely.column))


def model_indicator(settings: Settings, asked: Indicator | None) -> Indicator:
    """A model's own response. What was `asked` gives the direction, and the target too if it is of the same rate."""
    denominator = settings.exposure or settings.trials
    trials = denominator is not None and settings.traits.link == "logit"
    own = Indicator(settings.response, denominator, trials, sounds_good(settings.response))
    if asked is None or asked.response != own.response:
        return own
    if asked.denominator == denominator:
        return replace(asked, trials=trials)
    return replace(own, higher_is_better=asked.higher_is_better)


def sounds_good(column: str) -> bool:
    """Whether a header names something of which more is better, such as coverage."""
    header = plain(column)
    return bool(_GOOD.search(header)) and not _LACKING.search(header)


def check_indicator(dataset: Dataset, indicator: Indicator) -> None:
    """Raises `UserError` if no briefing can be made of it. Odd figures are left to the priority list to point out."""
    frame, response, denominator = dataset.frame, indicator.response, indicator.denominator
    for column in indicator.columns:
        check_column(dataset, column)
        if not is_numeric(frame[column]):
            raise UserError(Message("priority.not_numbers", column=column))
    if response == denominator:
        raise UserError(Message("priority.out_of_itself", column=response))
    usable = (frame[response] >= 0) & (frame[denominator] > 0) if denominator else frame[response].notna()
    if not usable.any():
        raise UserError(Message("priority.no_figures", columns=indicator.columns))
    check_target(indicator)


def check_target(indicator: Indicator) -> None:
    if (target := indicator.target) is None:
        return
    if not math.isfinite(target) or (indicator.denominator and target < 0):
        raise UserError(Message("priority.bad_target", target=target))
    if indicator.trials and target > (indicator.target_per or 100):
        raise UserError(Message("priority.target_over_all", target=target))
