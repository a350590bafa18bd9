"""How much of the model cannot respond to a scenario, and the refit that can."""

import streamlit as st

from core.borrower.ready_made import frozen_part, responsive_spec
from core.formatting import counted
from core.rating.book import Book
from pages.state.jobs import compute
from pages.state.session import current_project
from pages.widgets.display import show_top_warnings
from pages.widgets.prerequisites import fit_and_adopt


def offer_responsive_refit(book: Book) -> None:
    part = compute("frozen", book.key, lambda _: frozen_part(book.model, book.statements))
    if part is None:
        return
    project = current_project()
    training, candidate = project.statements, project.model
    spec = None if training is None else responsive_spec(book.model, training)
    with st.container(horizontal=True, vertical_alignment="center"):
        show_top_warnings([part.sentence()])
        if project.approval and candidate and spec and candidate.spec.variables == spec.variables:
            st.caption("The refitted model is a candidate. It applies here once it is approved.")
            return
        refit = spec is not None and st.button(
            f"Refit on the {counted(len(spec.variables), 'ratio')} from items",
            help="The new model responds in full. Compare its AR: it has fewer figures to go by.",
            icon=":material/refresh:",
        )
    if refit and spec is not None:
        fit_and_adopt(spec)
