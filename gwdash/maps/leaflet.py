"""The folium objects that carry a map to streamlit-folium.

The shapes go in the map, which the browser builds once. The layer goes in a feature group, which streamlit-folium
swaps without reloading, so a new alpha only repaints. folium's own GeoJson would style and template every feature.
"""

from typing import Any
from weakref import WeakKeyDictionary

import folium
from folium.template import Template

from gwdash.dataset import Dataset
from gwdash.maps.geometry import display_geometry
from gwdash.maps.layer import Layer
from gwdash.maps.web import SCRIPTS, STYLES, as_script, geometry_data, layer_data
from gwdash.texts import Translator

# From the component's frame to Streamlit's static folder, under any base path.
_STATIC_URL = "../../app/static/"

_shape_scripts: WeakKeyDictionary[Dataset, str] = WeakKeyDictionary()


class _Script(folium.MacroElement):
    _template = Template("{% macro script(this, kwargs) %}{{ this.code }}{% endmacro %}")

    def __init__(self, code: str) -> None:
        super().__init__()
        self.code = code

    def render(self, **kwargs: Any) -> str:
        """Nothing: streamlit-folium calls the macro itself, and folium would compile its output as a template."""
        return ""


class _Map(folium.Map):
    def render(self, **kwargs: Any) -> None:  # type: ignore[override]
        """Nothing: it would compile templates for a page's header, of which the map uses no line."""


class _Group(folium.FeatureGroup):
    def render(self, **kwargs: Any) -> None:  # type: ignore[override]
        """Nothing: streamlit-folium adds the group to the map itself."""


def base_map(dataset: Dataset) -> folium.Map:
    geometry = display_geometry(dataset)
    if dataset not in _shape_scripts:
        _shape_scripts[dataset] = as_script(geometry_data(dataset, geometry))
    leaflet = _Map(
        tiles=None,
        crs="EPSG3857" if geometry.geographic else "Simple",
        zoom_control=False,
        attribution_control=False,
    )
    leaflet.default_js = [(name, _STATIC_URL + name) for name in SCRIPTS]
    leaflet.default_css = [(name, _STATIC_URL + name) for name in STYLES]
    leaflet.add_child(_Script(f"window.gwmap = GwMap.inStreamlit(map_div, {_shape_scripts[dataset]});"))
    return leaflet


def overlay(dataset: Dataset, layer: Layer, t: Translator, **options: Any) -> folium.FeatureGroup:
    """`options` are those of the script's ``show``: `selected`, `clickable` and `large`."""
    data = layer_data(layer, display_geometry(dataset), t)
    group = _Group(control=False)
    group.add_child(_Script(f"window.gwmap.show({as_script(data)}, {as_script(options)});"))
    return group
