"""What to do with a panel's periods, and new variables made from the columns."""

from dataclasses import replace
from typing import Any

import streamlit as st

from gwdash.dataset import Dataset
from gwdash.dataset.derived import COMPARISONS, Derived, DerivedKind, add_variables
from gwdash.dataset.measures import Measures
from gwdash.dataset.prepare import Preparation, measures_of
from gwdash.dataset.reducing import reduce_panel
from gwdash.reading import Table, cell_text
from gwdash.reading.words import COORDINATE_HEADER, SERIAL_HEADER
from gwdash.texts import Message, Translator, UserError
from gwdash.ui import controls
from gwdash.ui.data.periods import choose_periods

_PER = (100.0, 1_000.0, 10_000.0, 100_000.0, 1_000_000.0)
_MOST_CATEGORIES = 50
# Powers and products are left to formulas and the command.
_KINDS: tuple[DerivedKind, ...] = ("log", "log1p", "standardise", "rate", "threshold", "category")


def prepare_panel(
    table: Table, preparation: Preparation, t: Translator, key: str, dataset: Dataset | None = None
) -> Preparation:
    """`table` is the one before any preparation. A variable that cannot be made is explained here, and not added."""
    # Widgets start afresh whenever the preparation changes, so they hold no state that could go stale.
    key = f"{key}-{hash((preparation, table.name, tuple(table.frame)))}"
    measures = dataset.measures if dataset is not None else {}
    if not measures.keys() >= set(table.frame.select_dtypes("number")):
        measures = measures_of(table, preparation)
    choice = choose_periods(table, preparation.panel, dataset, measures, t, f"{key}-periods-{t.language}")
    if choice != preparation.panel:
        return replace(preparation, panel=choice)
    for index, blank in enumerate(preparation.blanks):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(t.markdown("checks.blank_step", column=blank.column, value=blank.value), width="stretch")
            if st.button(t("checks.restore"), key=f"{key}-restore-{index}", icon=":material/undo:"):
                return replace(preparation, blanks=tuple(other for other in preparation.blanks if other != blank))
    with st.expander(t("prepare.variables"), expanded=bool(preparation.derived), icon=":material/function:"):
        derived = _existing(preparation.derived, t, key)
        try:
            prepared = add_variables(reduce_panel(table, choice, measures), derived, measures)
        except UserError:
            # The page shows this error; here the step that causes it can be removed.
            return replace(preparation, derived=derived)
        return replace(preparation, derived=derived + _new_variable(prepared, measures, t, key))


def _existing(steps: tuple[Derived, ...], t: Translator, key: str) -> tuple[Derived, ...]:
    """Removing a variable removes those made from it."""
    kept: list[Derived] = []
    removed: set[str] = set()
    for index, step in enumerate(steps):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(t.markdown("prepare.definition", name=step.new_name, formula=step.formula), width="stretch")
            remove = st.button(t("prepare.remove"), key=f"{key}-remove-{index}", icon=":material/delete:")
        if remove or removed.intersection(step.sources):
            removed.add(step.new_name)
        else:
            kept.append(step)
    return tuple(kept)


def _new_variable(table: Table, measures: Measures, t: Translator, key: str) -> tuple[Derived, ...]:
    """The workspace holds the form until the variable is added."""
    with st.container(horizontal=True):
        kinds = {kind: Message(f"prepare.{kind}") for kind in _KINDS}
        kind = controls.select(Message("prepare.kind"), kinds, key=f"{key}-kind")
        columns = _categories(table) if kind == "category" else _numbers(table)
        column = _choose("column", columns, key, placeholder=Message("prepare.choose"))
    st.caption(t(f"prepare.about_{kind}"))
    if column is None:
        return ()
    with st.container(horizontal=True):
        details = _details(table, kind, column, t, f"{key}-{column}")
    if None in details.values():
        return ()
    step = Derived(kind, column, **details)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = controls.text(Message("prepare.name"), placeholder=step.new_name, max_chars=80, key=f"{key}-name")
        step = replace(step, name=" ".join(name.split()))
        add = st.button(t("prepare.add"), key=f"{key}-add", type="primary", icon=":material/add:")
    try:
        made = add_variables(table, [step], measures)
    except UserError as error:
        st.error(t.markdown(error.message))
        return ()
    values = made.frame[step.new_name]
    for notice in made.notices[len(table.notices) :]:
        st.caption(t.markdown(notice.message))
    if kind in ("threshold", "category"):
        st.caption(t.markdown("prepare.ones", formula=step.formula, ones=int(values.sum()), rows=int(values.count())))
    else:
        st.caption(t.markdown("prepare.range", formula=step.formula, least=values.min(), most=values.max()))
    return (step,) if add else ()


def _details(table: Table, kind: DerivedKind, column: str, t: Translator, key: str) -> dict[str, Any]:
    if kind == "rate":
        others = [name for name in _numbers(table) if name != column]
        multiples = {per: t.number(per) for per in _PER}
        return {
            "population": _choose("population", others, key, placeholder=Message("prepare.choose")),
            "per": controls.select(Message("prepare.per"), multiples, value=Derived.per, key=f"{key}-per"),
        }
    if kind == "threshold":
        middle = float(f"{table.frame[column].median():.4g}")
        return {
            "comparison": _choose("comparison", list(COMPARISONS), key),
            "threshold": controls.number(Message("prepare.cut"), value=middle, format="%g", key=f"{key}-threshold"),
        }
    if kind == "category":
        values = sorted(map(cell_text, table.frame[column].dropna().unique()))
        return {"category": _choose("counted_as_one", values, key)}
    return {}


def _choose(what: str, names: list[str], key: str, **more: Any) -> str | None:
    return controls.select(Message(f"prepare.{what}"), {name: name for name in names}, key=f"{key}-{what}", **more)


def _numbers(table: Table) -> list[str]:
    numbers = table.frame.select_dtypes("number").dropna(axis="columns", how="all")
    return [name for name in numbers if not (SERIAL_HEADER.fullmatch(name) or COORDINATE_HEADER.fullmatch(name))]


def _categories(table: Table) -> list[str]:
    most = min(_MOST_CATEGORIES, len(table.frame) / 2)
    return [name for name, count in table.frame.nunique().items() if 2 <= count <= most]
