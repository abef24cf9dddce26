"""Input widgets whose values live in the workspace, so they outlive a page move, a reload and a change of language.

Given `on_change`, a control always shows `value` and reports a new one before the page runs. Without it, the
workspace remembers the choice under `key`, and `value` is only the default. `options` maps each value to its name.
Further keywords go to Streamlit. With a `placeholder`, a list or a number may be empty, and then gives None.

Streamlit sends a value set through `st.session_state` to the browser once, and a widget in a closed popover or fold
misses it. When opened, that widget reports its default, or what it last held, as if the visitor had chosen it. So a
widget's default is always the value to show, and a value that changes from elsewhere gets a new widget.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import streamlit as st

from gwdash.texts import Message, Text
from gwdash.ui.callbacks import uninterrupted
from gwdash.ui.visitors import workspace
from gwdash.ui.widgets import markdown

Value = TypeVar("Value")
OnChange = Callable[[Any], object] | None


@dataclass(frozen=True)
class _Shown:
    value: Any
    names: list[str]
    """Of the chosen options, which is how the browser holds them."""


def select(
    label: Text, options: Mapping[Value, Text], *, key: str, value: Any = None, on_change: OnChange = None, **more: Any
) -> Value:
    """A drop-down list. Given `on_typed`, that is called with any words entered that are not an option's name."""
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
    names = _names(options)
    listed = {"options": list(options), "format_func": _namer(names), "default": chosen, "select_all": False}
    listed["placeholder"] = workspace().t("shell.choose")

    def report(new: list[Value]) -> None:
        if all(item in options for item in new):
            _reporter(key, on_change)(tuple(new))

    _draw(st.multiselect, label, key, _Shown(chosen, [names[item] for item in chosen]), report, listed | more)
    return tuple(chosen)


def toggle(label: Text, *, key: str, value: bool = False, on_change: OnChange = None, **more: Any) -> bool:
    return bool(_entry(st.toggle, label, key, value, on_change, more))


def number(label: Text, *, key: str, value: Value, on_change: OnChange = None, **more: Any) -> Value:
    found: Value = _entry(st.number_input, label, key, value, on_change, more)
    return found


def slider(label: Text, *, key: str, value: Value, on_change: OnChange = None, **more: Any) -> Value:
    found: Value = _entry(st.slider, label, key, value, on_change, more)
    return found


def text(label: Text, *, key: str, value: str = "", on_change: OnChange = None, **more: Any) -> str:
    return str(_entry(st.text_input, label, key, value, on_change, more))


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
    may_be_empty = "placeholder" in more or more.get("required") is False
    fallback = None if may_be_empty else next(iter(options), None)
    chosen: Any = next((item for item in (_current(key, value, on_change), value) if item in options), fallback)
    listed: dict[str, Any] = {"options": list(options), "format_func": _namer(names)}
    if widget is st.segmented_control:
        listed["default"] = chosen
    else:
        positions: dict[Any, int] = {option: position for position, option in enumerate(options)}
        listed["index"] = None if "placeholder" in more else positions.get(chosen)
    on_typed = more.pop("on_typed", None)
    listed |= {"accept_new_options": True} if on_typed else {}

    def report(new: Any) -> None:
        if new in options or (new is None and may_be_empty):
            _reporter(key, on_change)(new)
        elif on_typed and isinstance(new, str):
            on_typed(new)

    shown = _Shown(chosen, [names[item] for item in (chosen,) if item in names])
    _draw(widget, label, key, shown, report, listed | more, clearable="placeholder" in more)
    found: Value = chosen
    return found


def _entry(
    widget: Callable[..., Any], label: Text, key: str, value: Any, on_change: OnChange, more: dict[str, Any]
) -> Any:
    value = _current(key, value, on_change)
    clearable = widget is st.number_input and "placeholder" in more

    def report(new: Any) -> None:
        if new is not None or clearable:
            _reporter(key, on_change)(new)

    default = {"value": None if clearable else value}
    _draw(widget, label, key, _Shown(value, []), report, default | more, clearable=clearable)
    return value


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


def _reporter(key: str, on_change: OnChange) -> Callable[[Any], object]:
    return on_change or (lambda new: workspace().choices.update({key: new}))


def _draw(
    widget: Callable[..., Any],
    label: Text,
    key: str,
    shown: _Shown,
    report: Callable[[Any], object],
    more: dict[str, Any],
    *,
    clearable: bool = False,
) -> None:
    t, widget_key = workspace().t, _widget_key(key, shown)
    if clearable:
        # Only a widget whose default is empty can be emptied, so this one is told its value on every run.
        st.session_state[widget_key] = shown.value
    worded = {name: t.markdown(item) if isinstance(item, Message) else item for name, item in more.items()}
    on_change = uninterrupted(lambda: report(st.session_state[widget_key]))
    widget(markdown(label, t), key=widget_key, on_change=on_change, **worded)


def _widget_key(key: str, shown: _Shown) -> str:
    """`key::number`. The number stays for as long as the browser's widget holds what is to be shown."""
    drawn: dict[str, tuple[int, _Shown | None]] = st.session_state.setdefault("controls", {})
    number, last = drawn.get(key, (0, None))
    current = f"{key}::{number}"
    is_held = current in st.session_state and st.session_state[current] == shown.value
    is_renamed = last is not None and last.value == shown.value and last.names != shown.names
    number += is_renamed or not is_held
    drawn[key] = number, shown
    return f"{key}::{number}"
