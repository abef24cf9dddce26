"""One of a result's maps, found by name, for matplotlib or folium."""

from typing import TYPE_CHECKING

import numpy as np

from gwdash import maps
from gwdash.analysis.report.warnings import map_warnings
from gwdash.analysis.results.analysis import Analysis
from gwdash.texts import Message, Translator, UserError

if TYPE_CHECKING:
    import folium
    from matplotlib.axes import Axes

_SCREEN_DPI, _PICTURE_DPI = 130, 300


def plot(analysis: Analysis, name: str | None, ax: "Axes | None", t: Translator) -> "Axes":
    from gwdash.maps.printing import map_sheet

    sheet = map_sheet(analysis.dataset, _layer(analysis, name), t, warnings=map_warnings(analysis))
    if ax is None:
        from matplotlib import pyplot

        sheet.figure.set_dpi(_SCREEN_DPI)
        pyplot.figure(sheet.figure)  # so that a notebook, or pyplot.show, shows it
        return sheet.axes
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    # The letters and the legend are laid out for the sheet's own size, so other axes get its picture.
    sheet.figure.set_dpi(_PICTURE_DPI)
    canvas = FigureCanvasAgg(sheet.figure)
    canvas.draw()
    ax.imshow(np.asarray(canvas.buffer_rgba()))
    ax.set_axis_off()
    return ax


def explore(analysis: Analysis, name: str | None, t: Translator) -> "folium.Map":
    from gwdash.maps.standalone import standalone_map

    return standalone_map(analysis.dataset, _layer(analysis, name), t, map_warnings(analysis))


def _layer(analysis: Analysis, name: str | None) -> maps.Layer:
    offers, terms = maps.offered(analysis), analysis.design.terms
    if name is None:
        return offers[0].build()
    of_terms = {terms[offer.term].name: offer for offer in offers if offer.term is not None}
    others = {offer.key: offer for offer in offers if offer.term is None}
    if found := of_terms.get(name) or others.get(name):
        return found.build()
    # A column stands for the one term that was made of it: x for log(x), or for a single dummy.
    steps = analysis.dataset.recipe.preparation.derived if analysis.dataset.recipe else ()
    made = {name, *(step.new_name for step in steps if step.sources == (name,))}
    if len(meant := analysis.design.terms_of(made)) == 1:
        return of_terms[terms[meant[0]].name].build()
    raise UserError(Message("notebook.no_map", name=str(name), terms=list(of_terms), others=list(others)))
