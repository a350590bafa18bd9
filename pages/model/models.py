"""Any model with its settings: try it, look inside it, and make it the current one."""

import streamlit as st

from core.formatting import counted, format_ar
from core.scorers.registry import MODELS
from core.studies.fitted.verdict import accuracy_verdict
from pages.widgets import terms
from pages.widgets.display import escape, headline, show_warnings
from pages.widgets.models import form
from pages.widgets.models.views import show_details
from pages.widgets.session import current_project
from pages.widgets.state import fit_and_adopt, fitted_model, require_model, require_statements

st.title("Models")
current = require_model()
statements = require_statements()
form.follow(current.spec)

with st.container(horizontal=True, vertical_alignment="bottom"):
    name = form.choose_model()
    st.button(
        "Find the best model",
        type="primary",
        icon=":material/trophy:",
        help="Cross-validates the candidates on the same folds, and prefers the simpler one "
        "where the difference is noise.",
        on_click=lambda: current_project().remember(form.MODEL, "auto"),
        disabled="auto" not in MODELS,
    )
with st.expander("Settings and variables", icon=":material/tune:"):
    spec = form.model_form(name, statements, current.spec)

is_current = form.describes(spec, current.spec)
model = current if is_current else fitted_model(statements, spec)
record = model.development

headline(accuracy_verdict(model))
st.caption(
    f"95% interval {format_ar(record.ar.low)} to {format_ar(record.ar.high)}, from "
    f"{escape(record.basis)}. {counted(len(model.variables), 'variable')}, "
    f"{counted(record.statements, 'statement')}, {counted(record.default_count, 'default')}.",
    help=terms.AR,
)
with st.container(horizontal=True, vertical_alignment="center"):
    if is_current:
        st.badge("This is the current model", icon=":material/check:", color="green")
    else:
        adopted = st.button("Use this model", type="primary", icon=":material/check:")
        st.button(
            f"Back to {escape(current.title)}",
            type="tertiary",
            on_click=form.show_in_controls,
            args=(current.spec,),
        )
        st.caption("A preview: ratings still come from the current model.")
if not is_current and adopted:
    fit_and_adopt(spec)

show_warnings(model.warnings())
if remarks := model.scorer.remarks():
    st.info("  \n".join(map(escape, remarks)), icon=":material/info:")
show_details(model)
