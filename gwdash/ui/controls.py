"""Input widgets whose values live in the workspace, so they outlive a page move, a reload and a change of language.

Given `on_change`, a control always shows `value` and reports a new one before the page runs. Without it, the
workspace remembers the choice under `key`, and `value` is only the default. `options` maps each value to its name.
Further keywords go to Streamlit.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import streamlit as st

from gwdash.texts import Message, Text
from gwdash.ui.visitors import workspace
from gwdash.ui.widgets import markdown

Value = TypeVar("Value")
OnChange = Callable[[Any], object] | None


def select(
    label: Text, options: Mapping[Value, Text], *, key: str, value: Any = None, on_change: OnChange = None, **more: Any
) -> Value:
    """A drop-down list. With a `placeholder` it may be empty, and then gives None."""
    if "placeholder" in more:
        more["index"] = None
    return _one_of(st.selectbox, label, options, _names(options), key, value, on_change, more)


def segments(
    label: Text, options: Mapping[Value, Text], *, key: str, value: Any = None, on_change: OnChange = None, **more: Any
) -> Value:
    """A row of buttons, one of which is always chosen."""
    names = _names(options, as_markdown=True)
    return _one_of(st.segmented_control, label, options, names, key, value, on_change, {"required": True} | more)


def radio(
    label: Text, options: Mapping[Value, Text], *, key: str, value: Any = None, on_change: OnChange = None, **more: Any
) -> Value:
    return _one_of(st.radio, label, options, _names(options, as_markdown=True), key, value, on_change, more)


def several(
    label: Text,
    options: Mapping[Value, Text],
    *,
    key: str,
    value: Sequence[Value] = (),
    on_change: OnChange = None,
    **more: Any,
) -> tuple[Value, ...]:
    chosen = [item for item in _current(key, value, on_change) if item in options]
    listed = {"options": list(options), "format_func": _namer(_names(options)), "select_all": False}
    listed["placeholder"] = workspace().t("shell.choose")
    _bind(st.multiselect, label, key, chosen, on_change, listed | more, read=tuple)
    return tuple(chosen)


def toggle(label: Text, *, key: str, value: bool = False, on_change: OnChange = None, **more: Any) -> bool:
    return bool(_bind(st.toggle, label, key, _current(key, value, on_change), on_change, more))


def number(label: Text, *, key: str, value: Value, on_change: OnChange = None, **more: Any) -> Value:
    found: Value = _bind(st.number_input, label, key, _current(key, value, on_change), on_change, more)
    return found


def slider(label: Text, *, key: str, value: Value, on_change: OnChange = None, **more: Any) -> Value:
    found: Value = _bind(st.slider, label, key, _current(key, value, on_change), on_change, more)
    return found


def text(label: Text, *, key: str, value: str = "", on_change: OnChange = None, **more: Any) -> str:
    return str(_bind(st.text_input, label, key, _current(key, value, on_change), on_change, more))


def tabs(options: Mapping[Value, Text], *, key: str) -> Value:
    """Like `st.tabs`, but the page draws only the chosen one, and the choice is remembered."""
    with st.container(key=f"tabs_{key}"):
        return segments(Message("shell.show"), options, key=key, label_visibility="collapsed")


def _one_of(
    widget: Callable[..., Any],
    label: Text,
    options: Mapping[Value, Text],
    names: dict[Value, str],
    key: str,
    value: Any,
    on_change: OnChange,
    more: dict[str, Any],
) -> Value:
    fallback = None if "placeholder" in more or more.get("required") is False else next(iter(options), None)
    chosen = next((item for item in (_current(key, value, on_change), value) if item in options), fallback)
    listed = {"options": list(options), "format_func": _namer(names)}
    found: Value = _bind(widget, label, key, chosen, on_change, listed | more)
    return found


def _names(options: Mapping[Value, Text], *, as_markdown: bool = False) -> dict[Value, str]:
    """The browser reports a choice by its name, so no two may be the same."""
    t, seen, names = workspace().t, Counter[str](), {}
    for option, wording in options.items():
        name = markdown(wording, t) if as_markdown else t.text(wording)
        seen[name] += 1
        names[option] = name if seen[name] == 1 else f"{name} ({seen[name]})"
    return names


def _namer(names: dict[Value, str]) -> Callable[[Value], str]:
    return lambda option: names.get(option, str(option))


def _current(key: str, value: Any, on_change: OnChange) -> Any:
    return value if on_change else workspace().choices.get(key, value)


def _bind(
    widget: Callable[..., Any],
    label: Text,
    key: str,
    value: Any,
    on_change: OnChange,
    more: dict[str, Any],
    read: Callable[[Any], Any] = lambda value: value,
) -> Any:
    space = workspace()
    # Another language means other names for the options, and so another widget.
    widget_key = f"{key}.{space.language}"

    def changed() -> None:
        new = read(st.session_state[widget_key])
        if on_change:
            on_change(new)
        else:
            space.choices[key] = new

    if widget_key not in st.session_state or st.session_state[widget_key] != value:
        st.session_state[widget_key] = value
    worded = {name: space.t.markdown(item) if isinstance(item, Message) else item for name, item in more.items()}
    widget(markdown(label, space.t), key=widget_key, on_change=changed, **worded)
    return value
