from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.studies import STUDIES
from gwdash.ui.visitors import Tab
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


def test_a_link_to_a_lesson_on_an_example_holds_its_place_and_predictor():
    first = App(query={"example": "hdi"})
    first.space.choices["learn.source"] = "own"
    first.go("learn").set("learn.own_place", 7).set("learn.term", 2)
    assert address(first).items() >= {"example": "hdi", "row": "7", "term": "2"}.items()


def test_a_lesson_says_when_it_cannot_use_the_study_that_was_asked_for():
    app = App(choices={"learn.source": "own"}).go("learn")
    assert app.space.t.markdown("workspace.lesson_needs_model") in app.text


def test_a_reload_keeps_the_work_on_an_example_and_a_link_to_its_other_analysis_opens_that():
    study = STUDIES["tuberculosis"]
    app = App()
    app.space.open_example(study.key)
    app.go("explore")
    app.space.labels = Labels("Mine")

    def load(**query):
        app.at.session_state["tab"], app.at.session_state["address_read"] = Tab(is_returning=True), False
        app.at.query_params = {"example": study.key, **query}
        return app.run().space

    assert load().labels.title == "Mine"
    assert load(analysis="recommended").settings == study.recommended != study.published
    assert load().settings == study.published
