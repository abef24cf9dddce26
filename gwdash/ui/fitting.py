"""What a page needs before it can show anything. Each result here answers the visitor's present choices."""

from dataclasses import replace

import streamlit as st

from gwdash.analysis.fitting.engine import Progress
from gwdash.analysis.fitting.run import analyse, fit_baseline
from gwdash.analysis.fitting.shared import shared_fit
from gwdash.analysis.results.analysis import Analysis, Baseline
from gwdash.analysis.spec.rules import is_offered
from gwdash.analysis.spec.settings import Settings
from gwdash.dataset import Dataset
from gwdash.texts import Message, UserError
from gwdash.ui.guard import NotYet
from gwdash.ui.inference.memory import with_earlier_results
from gwdash.ui.jobs import run_job
from gwdash.ui.predict.memory import with_earlier_predictions
from gwdash.ui.routes import viewed_project
from gwdash.ui.workspace import Workspace

_STABILISING_HELPS = ("input.no_feasible_bandwidth", "input.no_local_bandwidth")


def require_dataset(space: Workspace) -> Dataset:
    if space.dataset is None:
        raise NotYet(Message("shell.needs_data"), "data")
    if not space.dataset.placed.any():
        raise NotYet(Message("priority.needs_places"), "data")
    return space.dataset


def require_settings(space: Workspace) -> Settings:
    require_dataset(space)
    if space.settings is None or not space.settings.predictors:
        raise NotYet(Message("shell.needs_model"), "model")
    return space.settings


def require_baseline(space: Workspace) -> Baseline:
    """The design and the global fit."""
    dataset, settings, last = require_dataset(space), require_settings(space), space.last_analysis
    if last and last.dataset.digest == dataset.digest and last.settings.key("baseline") == settings.key("baseline"):
        return last.baseline
    key = (dataset.digest, settings.key("baseline"))
    baseline = run_job("baseline", key, lambda _: fit_baseline(dataset, settings), Message("shell.fitting_global"))
    if baseline is None:
        raise NotYet
    return baseline


def require_analysis(space: Workspace) -> Analysis:
    """Fits if it must. While that runs, or if it is refused, the page ends here."""
    dataset, settings = require_dataset(space), require_settings(space)
    found = space.last_analysis
    if found is None or not found.answers(dataset, settings):
        found = _fit(space, dataset, settings)
    found = found.read_with(settings)
    present = (dataset, space.labels, space.example, space.indicator)
    if (found.dataset, found.labels, found.example, found.indicator) != present:
        found = replace(found, dataset=dataset, labels=space.labels, example=space.example, indicator=space.indicator)
    space.last_analysis = found = with_earlier_results(space, with_earlier_predictions(space, found))
    return found


def _fit(space: Workspace, dataset: Dataset, settings: Settings) -> Analysis:
    if viewed_project():
        raise NotYet(Message("shell.read_only"))
    previous, shared = space.last_analysis, shared_fit(space.example, dataset, settings)
    if shared and shared.analysis:
        if job := space.jobs.pop("analysis", None):
            job.cancel()
        return shared.analysis

    def work(progress: Progress) -> Analysis:
        def fit() -> Analysis:
            return analyse(dataset, settings, previous=previous, progress=progress)

        return shared.get(fit, progress) if shared else fit()

    try:
        key = (dataset.digest, settings.key("fit"), settings.by_placebo)
        found = run_job("analysis", key, work, Message("shell.fitting_local"))
    except UserError as error:
        st.error(space.t.markdown(error.message), icon=":material/error:")
        if error.message.key in _STABILISING_HELPS:
            stabilise_button(space, settings)
        _offer_previous(space, dataset)
        raise NotYet(page="model") from error
    if found is None:
        _offer_previous(space, dataset)
        raise NotYet
    return found


def stabilise_button(space: Workspace, settings: Settings) -> None:
    if not settings.stabilise and is_offered(replace(settings, stabilise=True)):
        stabilised = replace(settings, stabilise=True)
        st.button(space.t("verdict.stabilise"), key="stabilise", on_click=space.use_settings, args=(stabilised,))


def _offer_previous(space: Workspace, dataset: Dataset) -> None:
    """The way out of a refusal or a long wait, with no refit."""
    last = space.last_analysis
    if last and last.dataset.digest == dataset.digest:

        def go_back() -> None:
            space.stop_jobs()
            space.use_settings(last.settings)

        st.button(space.t("shell.previous_model"), key="previous_model", icon=":material/undo:", on_click=go_back)
