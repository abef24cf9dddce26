"""The family follows the suggestion as a model is put together, until the user chooses one."""

from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from gwdash.analysis.fitting.family import suggest_for_model
from gwdash.analysis.spec.families import Family
from gwdash.analysis.spec.rules import is_offered, revised
from gwdash.analysis.spec.settings import Settings
from gwdash.analysis.spec.suggested_family import FamilySuggestion
from gwdash.dataset import Dataset
from gwdash.ui.revise import revise
from gwdash.ui.workspace import Workspace


@dataclass
class _Following:
    family: Family | None = None
    """The one last set by suggestion. A project or an example starts with none, and so keeps its own."""
    asked: object = None
    suggestion: FamilySuggestion | None = None


def suggestion_for(space: Workspace, dataset: Dataset, settings: Settings) -> FamilySuggestion:
    state = space.draft(_Following)
    if state.suggestion is None or state.asked != (dataset.digest, settings):
        state.asked, state.suggestion = (dataset.digest, settings), suggest_for_model(dataset, settings)
    return state.suggestion


def start_following(space: Workspace, dataset: Dataset, settings: Settings, response: str) -> None:
    """A new response gets the family that it calls for."""
    bare = replace(settings, response=response, predictors=(), exposure=None, trials=None, robust="none")
    family = space.draft(_Following).family = suggest_for_model(dataset, bare).family
    revise(space, response=response, family=family)


def choose_family(space: Workspace, family: Family) -> None:
    space.draft(_Following).family = None
    revise(space, family=family)


def choose_kind(space: Workspace, dataset: Dataset, **changes: Any) -> None:
    """A family that was only suggested gives way to a kind of model that does not take it."""
    state, settings = space.draft(_Following), space.settings
    if settings and settings.family == state.family and not is_offered(wanted := revised(settings, **changes)):
        changes["family"] = state.family = suggest_for_model(dataset, wanted).family
    revise(space, **changes)


def follow_suggestion(space: Workspace, dataset: Dataset) -> None:
    state, settings = space.draft(_Following), space.settings
    if settings is None or settings.family != state.family:
        state.family = None
    elif (family := suggestion_for(space, dataset, settings).family) != settings.family:
        state.family = family
        revise(space, family=family)
        st.rerun()
