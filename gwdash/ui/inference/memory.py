"""Results that took a click and a wait stay with the analysis for as long as they are true of it."""

from dataclasses import dataclass, field, replace

from gwdash.analysis.fitting.bootstrap import bootstrap_key
from gwdash.analysis.fitting.comparison import is_rival
from gwdash.analysis.fitting.selection import concerns
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.evidence import Bootstrap, Selection
from gwdash.ui.concluding import with_known_conclusion
from gwdash.ui.workspace import Workspace


@dataclass
class Selected:
    """A selection is made before there is an analysis to hold it."""

    digest: str = ""
    selection: Selection | None = None


@dataclass
class Bootstraps:
    """The latest few, by the data and the settings they are true of."""

    known: dict[object, Bootstrap] = field(default_factory=dict)


_MOST_BOOTSTRAPS = 30


def _remembered_bootstrap(space: Workspace, analysis: Analysis) -> Bootstrap | None:
    def key(one: Analysis) -> object:
        return one.dataset.digest, bootstrap_key(one.settings)

    draft, last = space.draft(Bootstraps), space.last_analysis
    if last and last.bootstrap:
        others = [entry for entry in draft.known.items() if entry[0] != key(last)]
        draft.known = dict([*others, (key(last), last.bootstrap)][-_MOST_BOOTSTRAPS:])
    return draft.known.get(key(analysis), analysis.bootstrap)


def remembered_selection(space: Workspace) -> Selection | None:
    if space.dataset is None or space.settings is None:
        return None
    draft, last = space.draft(Selected), space.last_analysis
    known = [(draft.digest, draft.selection), *([(last.dataset.digest, last.selection)] if last else [])]
    fitting = (one for digest, one in known if one and digest == space.dataset.digest and concerns(one, space.settings))
    return next(fitting, None)


def with_earlier_results(space: Workspace, analysis: Analysis) -> Analysis:
    """`analysis` answers the present settings, and is about to replace the workspace's last."""
    last, settings, analysis = space.last_analysis, analysis.settings, with_known_conclusion(space, analysis)
    bootstrap, selection = _remembered_bootstrap(space, analysis), remembered_selection(space)
    comparison, same_data = analysis.comparison, last and last.dataset.digest == analysis.dataset.digest
    if last and same_data and all(is_rival(row, settings) for row in last.comparison):
        comparison = last.comparison
    if bootstrap is analysis.bootstrap and comparison is analysis.comparison and selection is analysis.selection:
        return analysis
    return replace(analysis, bootstrap=bootstrap, comparison=comparison, selection=selection)
