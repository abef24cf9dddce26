"""What every visitor needs, made before the first one comes."""

import gc
from functools import partial
from importlib import import_module

from gwdash import maps
from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.fitting.shared import shared_fit
from gwdash.analysis.report.verdict import verdict
from gwdash.analysis.spec.studies import STUDIES
from gwdash.learn.bandwidth_grid import simulated_grid
from gwdash.maps.leaflet import base_map, overlay
from gwdash.texts import Translator

# Not the pages: streamlit-folium registers its component only if a page imports it, and else every map is blank.
_SLOW_TO_IMPORT = ("gwdash.charts", "gwdash.exports", "gwdash.sections.contents", "folium.plugins")


def preload() -> None:
    for name in _SLOW_TO_IMPORT:
        import_module(name)
    for study in STUDIES.values():
        for recommended, settings in ((False, study.published), (True, study.recommended)):
            dataset = study.dataset(recommended=recommended)
            if shared := shared_fit(study.key, dataset, settings):
                analysis = shared.get(partial(analyse, dataset, settings), lambda done, total: None)
                verdict(analysis)
                base_map(dataset)
                overlay(dataset, maps.offered(analysis)[0].build(), Translator("id"))
    simulated_grid("gaussian", "bisquare")
    gc.freeze()  # all of this lasts, so no collection need look at it again
