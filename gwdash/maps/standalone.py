"""A folium map that carries its own scripts, so that it shows in a notebook or a file with no server and no network."""

from collections.abc import Sequence

import folium
from folium.template import Template

from gwdash.dataset import Dataset
from gwdash.maps.geometry import display_geometry
from gwdash.maps.layer import Layer
from gwdash.maps.web import SCRIPTS, STYLES, as_script, geometry_data, layer_data
from gwdash.resources import STATIC
from gwdash.texts import Message, Translator


class _Verbatim(folium.Element):
    """folium would compile the text as a template."""

    _template = Template("{{ this.text }}")

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text


class _Painting(folium.MacroElement):
    def __init__(self, code: str) -> None:
        super().__init__()
        self.code = code

    def render(self, **kwargs: object) -> None:  # type: ignore[override]
        """After the map's own script, and before whatever the user adds to it."""
        self.get_root().script.add_child(_Verbatim(self.code), name=self.get_name())  # type: ignore[attr-defined]


def standalone_map(dataset: Dataset, layer: Layer, t: Translator, warnings: Sequence[Message] = ()) -> folium.Map:
    """The dashboard's own map, with its legend, tooltips and slider of periods."""
    geometry = display_geometry(dataset)
    crs = "EPSG3857" if geometry.geographic else "Simple"
    leaflet = folium.Map(tiles=None, crs=crs, zoom_control=False, attribution_control=False)
    leaflet.default_js, leaflet.default_css = [], []
    page = folium.Figure(width="100%", height="600px")
    page.add_child(leaflet)
    for tag, names in (("style", STYLES), ("script", SCRIPTS)):
        joined = "\n".join((STATIC / name).read_text(encoding="utf-8") for name in names)
        page.header.add_child(_Verbatim(f"<{tag}>{joined}</{tag}>"))
    frame = 'GwLegend.element("div", "gw-frame", document.body)'
    # There is no page around the map to hold its notes, so they go in its foot.
    drawn = geometry_data(dataset, geometry)
    drawn["credit"] = " ".join([*map(t.text, (*geometry.notes(layer), *warnings)), drawn["credit"]]).strip()
    shapes, painted = as_script(drawn), as_script(layer_data(layer, geometry, t))
    leaflet.add_child(
        _Painting(f"new GwMap({frame}, {leaflet.get_name()}, {shapes}, {{ basemap: true }}).show({painted});")
    )
    return leaflet
