"""A test in words: its hypothesis, its figures, its conclusion, and its warning if it is known to mislead."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from gwcore.diagnostics import HypothesisTest
from gwdash.analysis.report.table import P_VALUE, Column, ResultTable
from gwdash.analysis.spec.settings import Settings
from gwdash.texts import Message, Text


@dataclass(frozen=True)
class HypothesisText:
    symbol: str
    topic: str
    """Leads the keys of its hypothesis and its conclusions."""
    warning: str | None = None
    shown: Literal["always", "classical"] = "always"


WORDINGS = {
    "simultaneous": HypothesisText("G", "simultaneous"),
    "count_part": HypothesisText("G", "count_part"),
    "zero_part": HypothesisText("G", "zero_part"),
    "simultaneous_textbook": HypothesisText("G", "simultaneous", "textbook_df", "classical"),
    "poisson_pearson": HypothesisText("χ²", "poisson"),
    "poisson_deviance": HypothesisText("D", "poisson"),
    "dispersion_pearson": HypothesisText("χ²", "dispersion"),
    "dispersion_deviance": HypothesisText("D", "dispersion"),
    "excess_zeros": HypothesisText("z", "excess_zeros"),
    "vuong": HypothesisText("V", "vuong", "vuong"),
    "vuong_corrected": HypothesisText("V", "vuong", "vuong"),
    "breusch_pagan": HypothesisText("BP", "variance", "no_places"),
    "breusch_pagan_classical": HypothesisText("BP", "variance", "no_places"),
    "glejser": HypothesisText("F", "variance", "no_places"),
    "uneven_spread": HypothesisText("BP", "variance"),
    "shapiro_wilk": HypothesisText("W", "normality"),
    "lilliefors": HypothesisText("D", "normality"),
    "anderson_darling": HypothesisText("A²", "normality"),
    "slopes": HypothesisText("S", "slopes"),
    "slope": HypothesisText("S", "variation"),
    "drift": HypothesisText("S", "drift"),
    "drift_term": HypothesisText("S", "drift_term"),
    "chow": HypothesisText("F", "place_effects"),
    "panel_lm": HypothesisText("LM", "place_effects"),
    "hausman": HypothesisText("χ²", "random_effects"),
    "mundlak": HypothesisText("χ²", "random_effects"),
    "moran_response": HypothesisText("z", "moran"),
    "moran_residuals": HypothesisText("z", "residuals"),
    "leung_f1": HypothesisText("F", "locality", "leung"),
    "leung_f2": HypothesisText("F", "locality", "leung"),
    "leung_f3": HypothesisText("F", "variation", "leung"),
    "textbook_f": HypothesisText("F", "locality", "textbook_f", "classical"),
    "bootstrap": HypothesisText("ΔAICc", "constancy"),
    "bootstrap_term": HypothesisText("V", "variation"),
}
_WARNING_KEYS = ("test.warned", "inference.overdispersed", "inference.too_few_draws", "checks.clustered")


@dataclass(frozen=True)
class NamedTest:
    """A test, by its name in `WORDINGS`, and the term it is about if any."""

    name: str
    test: HypothesisTest
    term: Text = ""

    @property
    def title(self) -> Message:
        return Message(f"test.{self.name}", term=self.term)

    def wording(self, settings: Settings) -> HypothesisText:
        wording = WORDINGS[self.name]
        if wording.topic == "variance" and not settings.traits.least_squares:
            return HypothesisText(wording.symbol, wording.topic, "variance", "classical")
        return wording

    def conclusion(self, alpha: float) -> Message:
        test, rejects = self.test, self.test.rejects(alpha)
        answer = "no" if not rejects else "opposite" if test.tail == "two-sided" and test.statistic < 0 else "yes"
        meaning = Message(f"test.{WORDINGS[self.name].topic}_{answer}", estimate=test.estimate, expected=test.expected)
        return Message("test.rejected" if rejects else "test.kept", meaning=meaning)


def tests_table(
    title: Message, stated: Iterable[NamedTest], settings: Settings, notes: Sequence[Text] = ()
) -> ResultTable:
    """A row a test. The warnings are among the notes, so that they go wherever the table goes."""
    wanted = [one for one in stated if settings.classical_tests or one.wording(settings).shown == "always"]
    rows, alpha = [one for one in wanted if one.test.defined], settings.alpha
    wordings = [one.wording(settings) for one in rows]
    pairs = list(zip(rows, wordings, strict=True))
    simulated = any(one.test.distribution == "bootstrap" for one in rows)
    columns = (
        Column(
            Message("test.test"), [Message("test.flagged", name=r.title) if w.warning else r.title for r, w in pairs]
        ),
        Column(Message("test.hypothesis"), [Message(f"test.{wording.topic}_null") for wording in wordings]),
        Column(Message("test.statistic"), [_statistic(one.test, wording) for one, wording in pairs]),
        Column(Message("test.draws" if simulated else "test.df"), [degrees_of_freedom(one.test) for one in rows]),
        Column(Message("test.critical"), [critical_region(one.test, alpha) for one in rows]),
        Column(Message("table.p_value"), [one.test.p_value for one in rows], P_VALUE),
        Column(Message("table.conclusion"), [one.conclusion(alpha) for one in rows]),
    )
    missing = [one.title for one in wanted if not one.test.defined]
    undefined = [Message("test.undefined", names=missing)] if missing else []
    level = [Message("test.level_note", alpha=alpha)] if rows else []
    level += [Message("checks.normality_note")] if any(wording.topic == "normality" for wording in wordings) else []
    return ResultTable(title, columns, (*_warnings(pairs), *level, *notes, *undefined))


def is_warning(note: Text) -> bool:
    return isinstance(note, Message) and note.key in _WARNING_KEYS


def _warnings(pairs: list[tuple[NamedTest, HypothesisText]]) -> list[Message]:
    names = defaultdict(list)
    for one, wording in pairs:
        if wording.warning:
            names[wording.warning].append(one.title)
    if "leung" in names:
        names["leung"] = [Message("test.leung")]
    return [Message("test.warned", names=names[key], warning=Message(f"test.warning_{key}")) for key in names]


def _statistic(test: HypothesisTest, wording: HypothesisText) -> Message:
    return Message("test.valued", symbol="F" if test.distribution == "F" else wording.symbol, value=test.statistic)


def degrees_of_freedom(test: HypothesisTest) -> Message | float | None:
    df = [round(float(value), 2) for value in test.df]
    if len(df) == 2:
        return Message("test.df_pair", first=df[0], second=df[1])
    return df[0] if df else len(test.draws) or None


def critical_region(test: HypothesisTest, alpha: float) -> Message:
    return Message(f"test.region_{test.tail}", value=test.critical_value(alpha))
