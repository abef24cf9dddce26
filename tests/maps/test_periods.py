from matplotlib.collections import PathCollection
from matplotlib.colors import to_hex

from gwdash import maps
from gwdash.maps import web
from gwdash.maps.printing import map_sheet
from gwdash.texts import Translator
from tests.maps.helpers import colours_of, panel_of

VALUES = [1, 2, 3, 4, 5, None, 7, 8, 9, 10, 11, 12]


def printed(dataset):
    layer = maps.variable(dataset, "value")
    axes = map_sheet(dataset, layer, Translator("en")).axes
    areas = [one for one in axes.collections if isinstance(one, PathCollection) and not any(one.get_linewidth())]
    painted = [pair for one in areas for pair in zip(one.get_facecolor(), one.get_paths(), strict=True)]
    fills = [to_hex(colour) for colour, path in painted for _ in path.to_polygons()]
    return layer, fills, [text.get_text() for text in axes.texts]


def test_a_shape_is_sent_once_and_knows_its_row_in_each_period():
    dataset = panel_of(VALUES)
    geometry, layer = maps.display_geometry(dataset), maps.variable(dataset, "value")
    assert len(web.geometry_data(dataset, geometry)["rings"]) == 4
    assert [geometry.shown_rows(layer, period).tolist() for period in (0, 1)] == [[0, 1, 2, 3], [4, -1, 5, 6]]
    assert geometry.notes(layer) == layer.notes


def test_a_panel_is_printed_as_small_maps_on_one_scale():
    layer, fills, texts = printed(panel_of(VALUES))
    assert sorted(fills) == sorted([*colours_of(layer), "#ffffff"])
    assert {"2020", "2021", "2022", "No row in this period"} <= set(texts)


def test_what_never_changes_is_printed_once():
    _, fills, texts = printed(panel_of([1, 2, 3, 4] * 3))
    assert len(fills) == 4
    assert "The map is the same in every period (2020 to 2022)." in " ".join(texts)
