"""What becomes of the Predict page's results when the model changes, whichever page is open."""

from dataclasses import replace

from gwdash.analysis.fitting.prediction.scenario import impossible_values, run_scenario
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.predictions import Change, Scenario
from gwdash.texts import Message, UserError
from gwdash.ui.predict.common import require_fit
from gwdash.ui.workspace import Workspace


def with_earlier_predictions(space: Workspace, analysis: Analysis) -> Analysis:
    """`analysis` is about to replace the workspace's last. A scenario is worked out again; other losses are said."""
    last = space.last_analysis
    if last is None:
        return analysis
    if last.scenario and not analysis.scenario:
        try:
            analysis = replace(analysis, scenario=scenario_of(analysis, last.scenario.changes))
        except UserError as error:
            space.say(Message("workspace.scenario_dropped", reason=error.message))
    for result, tab in (("new_places", "places"), ("held_out", "held_out")):
        if getattr(last, result) and not getattr(analysis, result):
            space.say(Message("workspace.predictions_dropped", tab=Message(f"predict.tab_{tab}")))
    return analysis


def scenario_of(analysis: Analysis, changes: tuple[Change, ...]) -> Scenario:
    if impossible := impossible_values(analysis, changes):
        raise UserError(impossible)
    return run_scenario(analysis, require_fit(analysis), changes)
