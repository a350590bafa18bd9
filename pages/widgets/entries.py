"""Number fields that may stay empty, and that show a fault right beneath themselves."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import streamlit as st

from core.portfolio.percentiles import format_amount
from core.statements import Variable
from pages.widgets.display import escape

Entries = Mapping[str, Mapping[str, float]]
"""By group, such as `items`, and then by name."""


@dataclass(frozen=True)
class Field:
    group: str
    name: str
    label: str
    help: str | None = None
    hint: float = math.nan
    """The value in force while the field is empty."""
    percent: bool = False


def ratio_field(variable: Variable, hint: float = math.nan) -> Field:
    label = escape(variable.label) + ", in %" * variable.is_share
    return Field("ratios", variable.name, label, escape(variable.name), hint, variable.is_share)


def entry_fields(
    fields: Sequence[Field],
    entries: Entries,
    keep: Callable[[dict[str, dict[str, float]]], None],
    key: str,
    faults: Mapping[str, str] | None = None,
    across: int = 2,
) -> None:
    """Draw the fields in rows. `keep` gets all entries whenever one changes."""

    def changed(field: Field, widget: str) -> None:
        revised = {group: dict(values) for group, values in entries.items()}
        revised.setdefault(field.group, {}).pop(field.name, None)
        if (typed := st.session_state[widget]) is not None:
            revised[field.group][field.name] = typed / 100 if field.percent else typed
        keep(revised)

    for start in range(0, len(fields), across):
        for column, field in zip(st.columns(across), fields[start:], strict=False):
            widget, scale = f"{key}.{field.group}.{field.name}", 100 if field.percent else 1
            kept = entries.get(field.group, {}).get(field.name)
            shown = None if kept is None else float(f"{scale * kept:.15g}")
            if st.session_state.get(widget) != shown:
                st.session_state[widget] = shown
            column.number_input(
                field.label,
                value=None,
                step=1.0,
                format="%g",
                key=widget,
                help=field.help,
                placeholder="" if math.isnan(field.hint) else format_amount(scale * field.hint),
                on_change=changed,
                args=(field, widget),
            )
            if fault := (faults or {}).get(f"{field.group}.{field.name}"):
                column.error(escape(fault))
