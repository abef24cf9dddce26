"""The flags that ask for the bootstrap tests, a selection of predictors, a comparison of models and the conclusion."""

import argparse
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import AbstractContextManager
from dataclasses import replace

from gwdash.analysis.fitting.bootstrap import USUAL_DRAWS, run_bootstrap
from gwdash.analysis.fitting.comparison import run_comparison
from gwdash.analysis.fitting.conclusion import with_conclusion
from gwdash.analysis.fitting.engine import Progress
from gwdash.analysis.fitting.run import fit_baseline
from gwdash.analysis.fitting.selection import run_selection, with_chosen
from gwdash.analysis.report.selection import selection_outcome
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.evidence import SELECTION_METHODS, SELECTION_RULES, Selection
from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.settings import Settings
from gwdash.dataset import Dataset
from gwdash.texts import Message, Translator, UserError

Watch = Callable[[], AbstractContextManager[Progress | None]]
"""Opens a progress display for one step of the work."""


def add_inference_flags(parser: argparse.ArgumentParser, t: Translator) -> None:
    group = parser.add_argument_group(t("inference.flags"))
    draws = t("inference.flag_bootstrap", draws=USUAL_DRAWS)
    group.add_argument("--bootstrap", nargs="?", type=int, const=USUAL_DRAWS, metavar="DRAWS", help=draws)
    group.add_argument("--bootstrap-terms", action="store_true", help=t("inference.flag_bootstrap_terms"))
    group.add_argument("--seed", type=int, default=0, metavar="N", help=t("inference.flag_seed"))
    group.add_argument("--select", choices=SELECTION_METHODS, help=t("inference.flag_select"))
    group.add_argument("--select-by", choices=SELECTION_RULES, help=t("inference.flag_select_by"))
    group.add_argument("--hold-bandwidth", action="store_true", help=t("inference.flag_hold_bandwidth"))
    group.add_argument("--compare", action="store_true", help=t("inference.flag_compare"))
    group.add_argument("--conclude", action="store_true", help=t("conclusion.flag"))


def select(
    arguments: argparse.Namespace, dataset: Dataset, settings: Settings, watch: Watch, executor: Executor | None
) -> tuple[Settings, Selection | None, list[Message]]:
    """The settings to fit, the selection that led to them if one was asked for, and what to say of it."""
    if not (arguments.select or arguments.select_by or arguments.hold_bandwidth):
        return settings, None, []
    design = fit_baseline(dataset, settings).design
    choices = {"method": arguments.select or "stepwise", "rule": arguments.select_by or "aicc"}
    with watch() as progress:
        found = run_selection(
            design, settings, held=arguments.hold_bandwidth, progress=progress, executor=executor, **choices
        )
    outcome = selection_outcome(found, design, Labels()).message
    if not found.chosen:
        raise UserError(outcome)
    return with_chosen(found, design, settings), found, [outcome]


def extend(arguments: argparse.Namespace, analysis: Analysis, watch: Watch, executor: Executor | None) -> Analysis:
    if arguments.bootstrap is not None or arguments.bootstrap_terms:
        with watch() as progress:
            found = run_bootstrap(
                analysis,
                draws=USUAL_DRAWS if arguments.bootstrap is None else arguments.bootstrap,
                seed=arguments.seed,
                each_term=arguments.bootstrap_terms,
                progress=progress,
                executor=executor,
            )
        analysis = replace(analysis, bootstrap=found)
    if arguments.compare:
        with watch() as progress:
            rows = run_comparison(analysis.design, analysis.settings, progress=progress, executor=executor)
        analysis = replace(analysis, comparison=rows)
    if arguments.conclude:
        with watch() as progress:
            analysis = with_conclusion(analysis, progress, executor)
    return analysis


def flags_for(analysis: Analysis) -> list[str]:
    """A selection needs no flag, since the settings hold the predictors that it chose."""
    flags = ["--compare"] if analysis.comparison else []
    flags += ["--conclude"] if analysis.conclusion else []
    if found := analysis.bootstrap:
        flags += ["--bootstrap", str(len(found.overall.draws)), "--seed", str(found.seed)]
        flags += ["--bootstrap-terms"] if found.terms else []
    return flags
