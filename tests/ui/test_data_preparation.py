from streamlit.testing.v1 import AppTest

from gwdash.dataset.derived import Derived
from gwdash.dataset.panel import PanelChoice
from gwdash.reading import ReadOptions
from tests.reading.helpers import workbook

MESSY = b"nama;bidan;y\nAgam;789;1.5\nBatu;1.033;dua\nEnde;466;0.25\nJumlah;2.288;\n"
PANEL = b"tahun,nama,y\n2020,A,1\n2020,B,2\n2021,A,0\n2021,B,9\n"


def page(content, language):
    import streamlit as st

    from gwdash.dataset.prepare import Preparation
    from gwdash.reading import ReadOptions, Upload, read
    from gwdash.texts import UserError
    from gwdash.ui.data.prepare import prepare_panel
    from gwdash.ui.data.understood import understood_panel
    from gwdash.ui.workspace import Workspace

    state = st.session_state
    t = state.setdefault("workspace", Workspace(language)).t
    before = state.setdefault("options", ReadOptions()), state.setdefault("preparation", Preparation())
    try:
        table = read([Upload("data", content)], state.options)
    except UserError:
        table = None
    state.options = understood_panel(table, state.options, t, "read")
    if table is not None:
        state.preparation = prepare_panel(table, state.preparation, t, "prepare")
    if (state.options, state.preparation) != before:
        st.rerun()


def opened(content, language="en"):
    app = AppTest.from_function(page, args=(content, language), default_timeout=60).run()
    assert not app.exception
    return app


def widget(widgets, label):
    return next(widget for widget in widgets if widget.label.startswith(label))


def test_questions_and_rows_are_settled_by_clicks():
    app = opened(MESSY)
    assert len(app.warning) == 2
    widget(app.button, "Thousands").click().run()
    widget(app.button, "Read these cells").click().run()
    widget(app.multiselect, "Take rows back").select(5).run()
    assert app.session_state.options == ReadOptions(keep_rows=(5,), thousands_columns=("bidan",), number_columns=("y",))
    widget(app.button, "Undo").click().run()
    assert (app.session_state.options, len(app.warning)) == (ReadOptions(), 2)


def test_a_choice_that_breaks_the_reading_can_be_taken_back():
    app = opened(MESSY, "id")
    widget(app.text_input, "Baris yang").input("dua").run()
    assert (len(app.error), app.session_state.options) == (1, ReadOptions())
    widget(app.text_input, "Baris judul").input("90").run()
    assert (app.session_state.options.header_rows, len(app.warning)) == ((90, 90), 0)
    widget(app.button, "Batalkan").click().run()
    assert app.session_state.options == ReadOptions()


def test_another_sheet_starts_afresh():
    app = opened(workbook({"a": [["n", "y"], ["A", 1], ["B", 2]], "b": [["n", "z"], ["A", 3]]}))
    widget(app.multiselect, "Keep as text").select("n").run()
    widget(app.selectbox, "Sheet").select("b").run()
    assert app.session_state.options == ReadOptions(sheet="b")


def test_a_panel_and_new_variables():
    app = opened(PANEL)
    assert app.session_state.preparation.panel is None
    app.radio[0].set_value("period").run()
    assert app.session_state.preparation.panel == PanelChoice("period", "tahun", ("nama",), "2021")
    widget(app.selectbox, "From the column").select("y").run()
    widget(app.button, "Add").click().run()
    assert "0 has no logarithm" in app.error[0].value
    assert app.session_state.preparation.derived == ()
    app.radio[0].set_value("aggregate").run()
    for column in ("y", "ln_y"):
        widget(app.selectbox, "Make").select("log" if column == "y" else "standardise").run()
        widget(app.selectbox, "From the column").select(column).run()
        widget(app.button, "Add").click().run()
    assert app.session_state.preparation.derived == (Derived("log", "y"), Derived("standardise", "ln_y"))
    widget(app.button, "Remove").click().run()
    assert app.session_state.preparation.derived == ()


def test_a_half_made_variable_and_the_choices_outlive_a_change_of_language():
    app = opened(PANEL)
    app.radio[0].set_value("aggregate").run()
    widget(app.selectbox, "Make").select("threshold").run()
    widget(app.selectbox, "From the column").select("y").run()
    app.number_input[0].set_value(3.0).run()
    app.session_state.workspace.language = "id"
    widget(app.run().button, "Tambah").click().run()
    preparation = app.session_state.preparation
    assert preparation.panel.mode == "aggregate"
    assert [(step.kind, step.sources, step.threshold) for step in preparation.derived] == [("threshold", ("y",), 3.0)]


def test_choices_that_change_elsewhere_are_shown_and_not_undone():
    app = opened(MESSY)
    widget(app.multiselect, "Keep as text").select("bidan").run()
    for reopened in (ReadOptions(), ReadOptions(text_columns=("y",), dash_is_zero=True)):
        app.session_state.options = reopened
        assert app.run().session_state.options == reopened
        assert tuple(widget(app.multiselect, "Keep as text").value) == reopened.text_columns


def test_a_column_to_keep_rows_by_outlives_a_change_of_language_and_can_be_used_twice():
    app = opened(PANEL)

    def box(ending):
        return next(box for box in app.multiselect if box.key.partition("::")[0].endswith(ending))

    for language in ("id", "en"):
        box("-by").select("tahun").run()
        app.session_state.workspace.language = language
        app.run()
        box("-is-tahun").select("2021").run()
        assert app.session_state.options.where == ("tahun=2021",)
        box("-by").unselect("tahun").run()
        assert app.session_state.options.where == ()
