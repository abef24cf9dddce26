"""Every map of an analysis as a print-quality image, in one zip."""

import io
import zipfile
from typing import Literal

from gwdash import maps
from gwdash.analysis.report.warnings import map_warnings
from gwdash.analysis.results.analysis import Analysis
from gwdash.cancelling import steps
from gwdash.maps.printing import map_image
from gwdash.texts import Translator


def png_maps(analysis: Analysis, t: Translator) -> bytes:
    return _all_maps(analysis, t, "png")


def svg_maps(analysis: Analysis, t: Translator) -> bytes:
    return _all_maps(analysis, t, "svg")


def _all_maps(analysis: Analysis, t: Translator, kind: Literal["png", "svg"]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, offer in enumerate(steps(maps.offered(analysis)), 1):
            image = map_image(analysis.dataset, offer.build(), t, kind, warnings=map_warnings(analysis))
            archive.writestr(f"{number:02d}-{offer.key}.{kind}", image)
    return content.getvalue()
