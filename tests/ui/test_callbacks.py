from streamlit.testing.v1 import AppTest


def overtaken(protected):
    import streamlit as st
    from streamlit.runtime.scriptrunner import get_script_run_ctx

    from gwdash.ui.callbacks import uninterrupted

    done = st.session_state.setdefault("done", [])

    def callback():
        get_script_run_ctx().script_requests.request_stop()  # as a newer run does
        done.append(st.session_state["file"])

    st.text_input("File", key="file", on_change=uninterrupted(callback) if protected else callback)


def test_a_callback_ends_although_a_newer_run_has_come():
    for protected, expected in ((False, []), (True, ["2024.csv"])):
        app = AppTest.from_function(overtaken, args=(protected,)).run()
        done = app.session_state["done"]
        app.text_input[0].set_value("2024.csv").run()
        assert done == expected
