"""The choice of a panel model's bandwidth."""

from collections.abc import Sequence

import numpy as np

from gwcore._estimation.batches import Chunk, Layout, gather
from gwcore._estimation.solver import TOLERANCE
from gwcore._numerics.arrays import Floats
from gwcore._numerics.linalg import Cholesky, pair_products, unpack
from gwcore._numerics.parallel import Runner
from gwcore._panel.local import PanelModel
from gwcore._search.driver import GridSearch
from gwcore._search.grid import BandwidthGrid
from gwcore._search.result import Search
from gwcore._search.scoring import criterion_scores
from gwcore._search.thresholds import EXHAUSTIVE_UP_TO, SEARCH_TOLERANCE
from gwcore._spatial.bandwidths import Bandwidth, Global
from gwcore._time.request import PLACE_CV

PANEL_CRITERIA = (PLACE_CV, "aicc", "aic", "bic")


class _PanelSearch(GridSearch):
    def __init__(self, layout: Layout, kind: str, criterion: str) -> None:
        model = layout.model
        assert isinstance(model, PanelModel)
        self.layout, self.series, self.criterion = layout, model.series, criterion
        places = model.series.slopes // (int(model.series.effects.counts.max()) - 1) + 2 + (criterion == PLACE_CV)
        super().__init__(BandwidthGrid.of(kind, model.space, model.kernel, places))

    def score(self, pending: list[list[int]], runner: Runner) -> None:
        nodes = pending[0][::-1]
        self.scores[0].update(zip(nodes, self.scores_of([*map(self.grid.bandwidth, nodes)], runner), strict=True))

    @np.errstate(all="ignore")
    def scores_of(self, bandwidths: Sequence[Bandwidth], runner: Runner) -> list[float]:
        """The widest first. For "place-cv", each place's changes are predicted by slopes from the other places."""
        series, problem, left_out = self.series, self.series.problem, self.criterion == PLACE_CV
        chunks, scores = self.layout.chunks(bandwidths), []
        for found in gather(chunks, runner.map(_solve_chunk, chunks, list(bandwidths), left_out)):
            own = series.own_fit(found[: series.slopes])
            loss = problem.family.loss(problem.y, own.eta, np.ones(1)).sum()
            if left_out:
                score = criterion_scores(
                    problem, "cv", loss * (1 if problem.family.estimates_scale else 2), np.zeros(())
                )
            else:
                information = unpack(series.by_place(pair_products(own.roots)))
                trace = np.einsum("ijb,ijb->", Cholesky.of(unpack(found[series.slopes :])).inverse(), information)
                score = criterion_scores(problem, self.criterion, loss, trace + series.effects.parameters)
            scores.append(float(score))
        return scores


def _solve_chunk(model: PanelModel, chunk: Chunk, bandwidths: list[Bandwidth], left_out: bool) -> Floats:
    """(bandwidths, the slopes and then the upper triangle of their information, places). NaN without a fit."""
    series, upper = model.series, np.triu_indices(model.series.slopes)
    tolerance = TOLERANCE if series.places <= EXHAUSTIVE_UP_TO else SEARCH_TOLERANCE
    found = np.full((len(bandwidths), series.slopes + len(upper[0]), len(chunk.places)), np.nan)
    for tile in model.tiles(chunk, bandwidths):
        start = np.repeat(series.start, len(tile.targets), axis=1)
        for which, width in enumerate(tile.widths):
            solution = series.solve(tile.weights(which, leave_out=left_out), tile.columns[:width], start, tolerance)
            if not solution.fitted.all():
                break  # too few rows, a singular design and separation only get worse in a narrower window
            start = solution.parameters
            found[which][:, tile.targets] = np.vstack([start, solution.curvature[upper]])
    return found


def search_panel(layout: Layout, kind: str, criterion: str, runner: Runner) -> Search:
    search = _PanelSearch(layout, kind, criterion)
    with runner.stage(0.2):
        (global_score,) = search.scores_of([Global()], runner)
    search.minimise(runner)
    return search.result(criterion, global_score)
