from gwdash.analysis.spec.studies import STUDIES
from tests.ui.helpers import App


def address(app):
    return {name: value[0] if isinstance(value, list) else value for name, value in app.at.query_params.items()}


def test_a_link_opens_an_examples_analysis_and_map():
    app = App(query={"example": "hdi", "analysis": "recommended", "map": "residuals"})
    assert app.space.settings == STUDIES["hdi"].recommended and app.space.choices["shown_map"] == "residuals"


def test_a_lessons_choices_go_in_the_address():
    app = App("learn").set("learn", "chance").set("learn.errors", "independent")
    assert address(app).items() >= {"lesson": "chance", "errors": "independent"}.items()


def test_nonsense_in_a_link_is_passed_over():
    app = App(query={"example": "hdi", "map": "no such map", "view": "<b>"})
    assert app.space.last_analysis.example == "hdi" and not app.errors
