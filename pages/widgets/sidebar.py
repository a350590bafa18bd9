"""The project, its data and its model, in view on every screen."""

import streamlit as st

from core.formatting import counted, format_ar
from pages.widgets.display import escape
from pages.widgets.session import current_project
from pages.widgets.state import is_outdated


def show_status() -> None:
    project = current_project()
    lines = [f":material/folder: **{escape(project.name)}**"]
    if (statements := project.statements) is None:
        lines.append(":material/table: No statements yet")
    else:
        size = counted(len(statements), "statement")
        lines.append(f":material/table: {escape(statements.title)} · {size}")
    if (model := project.model) is None:
        lines.append(":material/function: No model yet")
    else:
        ar = format_ar(model.development.ar.value)
        lines.append(f":material/function: {escape(model.title)} · cross-validated AR {ar}")
        if is_outdated(model):
            lines.append(":orange[:material/history: Fitted on other statements]")
    st.caption("  \n".join(lines))
