import io
import zipfile
from xml.etree import ElementTree

import pytest
from PIL import Image

from gwdash import maps
from gwdash.exports import EXPORTS
from tests.exports.helpers import ID, analysis_of


def images(name, analysis):
    with zipfile.ZipFile(io.BytesIO(EXPORTS[name].write(analysis, ID))) as archive:
        return {member: archive.read(member) for member in archive.namelist()}


def test_every_map_is_a_png_of_print_resolution():
    analysis = analysis_of("nothing-fitted")
    found = images("png", analysis)
    assert len(found) == len(maps.offered(analysis))
    for content in found.values():
        assert Image.open(io.BytesIO(content)).info["dpi"] == pytest.approx((300, 300), abs=0.1)


def test_users_text_breaks_neither_an_svg_nor_its_name():
    found = images("svg", analysis_of("awkward"))
    assert next(iter(found)) == "01-groups.svg"
    for name, content in found.items():
        assert name.removesuffix(".svg").replace("-", "").isalnum()
        assert not [node for node in ElementTree.fromstring(content).iter() if node.tag.endswith(("}script", "}b"))]
