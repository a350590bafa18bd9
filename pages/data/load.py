"""Which statements do we work on, and were they read as meant?"""

import streamlit as st

from core.errors import AmbiguousInputError
from core.formatting import format_pd
from core.ingest.overview import column_table, overview
from core.ingest.template import template_workbook
from core.rating.shadow.given import rating_columns
from core.statements import ReadOptions, Statements
from core.storage.starter import starter_model
from pages.data.components.data_check import data_check
from pages.server.markup import escape
from pages.state.jobs import compute
from pages.state.session import current_project
from pages.widgets.demo import confirm_demo, offer_demo
from pages.widgets.display import download, headline, show_table, show_top_warnings
from pages.widgets.origin import open_way, show_banner
from pages.widgets.prerequisites import has_defaults_to_learn, rated_book
from pages.widgets.reading_form import corrected_options, suggested_options
from pages.widgets.spread import ask_about_conflicts, show_spread
from pages.widgets.upload import (
    FORMATS,
    Reading,
    finish_reading,
    show_notices,
    sources_of,
)

PENDING, ROUND = "load.reading", "load.round"
STEPS = {
    "1. Check": "Obligor finds the firms, periods, items and defaults in your file, computes "
    "the ratios and names what is wrong, by row and column.",
    "2. Model": "Tune a support vector machine, set it against Logit and other models out of "
    "sample, and see the probability of default over any two ratios.",
    "3. Rate": "Every firm gets a probability of default, a rating class and its reasons, "
    "ready for Excel and for the committee.",
}


def take_upload(key: str) -> None:
    """Queue the dropped files and empty the uploader, so that the next file is not stacked."""
    if not (sources := sources_of(st.session_state[key])):
        return
    loaded = current_project().statements
    if loaded is not None and loaded.sources and st.session_state.pop("load.add", False):
        sources = (*loaded.sources, *sources)
        reading = Reading(sources, loaded.options, corrections=loaded.record.corrections)
    else:
        reading = Reading(sources, ReadOptions(), earlier=loaded.options if loaded else None)
    st.session_state[PENDING] = reading
    st.session_state[ROUND] = st.session_state.get(ROUND, 0) + 1


def offer_upload(loaded: Statements | None) -> None:
    key = f"load.files.{st.session_state.get(ROUND, 0)}"
    st.file_uploader(
        "Upload statements" if loaded is None else "Upload other statements",
        key=key,
        accept_multiple_files=True,
        on_change=take_upload,
        args=(key,),
        help=f"{FORMATS} Several files are stacked, or joined on firm and period.",
        label_visibility="collapsed" if loaded is None else "visible",
    )
    if loaded is not None and loaded.sources:
        st.toggle(
            "Add to the loaded statements",
            key="load.add",
            help="For more years, the income statements of the same firms, or a list of defaults.",
        )


def take(statements: Statements) -> None:
    project = current_project()
    project.set_statements(statements)
    project.remember("book.file", "development")  # Validation tests these, not a second file


def after_demo(loaded: bool) -> None:
    if loaded:
        st.session_state.pop(PENDING, None)
        current_project().remember("book.file", "development")
        current_project().remember("firm.source", "book")
        st.rerun()


def open_firm(source: str) -> None:
    current_project().remember("firm.source", source)
    st.switch_page("pages/portfolio/firm.py")


def offer_template() -> None:
    download("Blank Excel template", template_workbook, "obligor-template.xlsx", type="tertiary")


def show_welcome() -> None:
    st.markdown("##### From balance sheets to default probabilities and ratings.", anchors=False)
    own, others = st.columns([3, 2])
    with own.container(border=True, height="stretch"):
        st.subheader("Upload statements", anchor=False)
        st.markdown(
            "Balance sheets and income statements, or ready-made ratios, as your system exports "
            "them. With defaults Obligor fits your own model; without, the starter model rates."
        )
        offer_upload(None)
        st.caption(f"{FORMATS} Headers in six languages.")
        offer_template()
    with others.container(border=True):
        st.subheader("Rate one borrower", anchor=False)
        st.markdown("The starter model, fitted on real companies, needs about ten figures.")
        with st.container(horizontal=True):
            if st.button("Type in its accounts", icon=":material/keyboard:"):
                open_firm("typed")
            if st.button("Upload its accounts", icon=":material/upload:"):
                open_firm("upload")
    with others.container(border=True):
        st.subheader("No file at hand?", anchor=False)
        st.markdown(
            "Explore every screen with 20,000 **synthetic** statements: made-up firms in six "
            "sectors over ten years, of which about 2% default each year."
        )
        after_demo(offer_demo(type="primary"))


def finish_pending(loaded: Statements | None) -> None:
    if PENDING not in st.session_state:
        return
    if (statements := finish_reading(PENDING)) is not None:
        take(statements)
        del st.session_state[PENDING]
        st.rerun()
    if loaded is not None:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(f"{escape(loaded.title)} stays loaded as it was.", width="content")
            st.button("Dismiss", type="tertiary", on_click=st.session_state.pop, args=(PENDING,))
        if isinstance(st.session_state[PENDING].outcome, AmbiguousInputError):
            st.stop()  # The old file's form would be taken for part of the question.


def take_up(statements: Statements, change: ReadOptions | Statements | None) -> None:
    """Take up what the analyst has changed: a choice for reading the files, or a figure."""
    if isinstance(change, Statements):
        current_project().set_statements(change)
    elif change is not None:
        corrections = statements.record.corrections
        st.session_state[PENDING] = Reading(statements.sources, change, corrections=corrections)
    if change is not None:
        st.rerun()


def is_one_firm(statements: Statements) -> bool:
    return statements is current_project().book and (statements.firms == statements.firms[0]).all()


def show_first_rating(statements: Statements) -> None:
    """One borrower's accounts are rated at once."""
    project = current_project()
    model = project.approved_model or project.model or starter_model()
    book = rated_book(model, statements)
    if book.grades[latest := book.latest[0]] >= 0:
        row, rating = statements.rows.iloc[latest], book.ratings.iloc[latest]
        name = ", ".join(filter(None, [row["name"], row["period"]]))
        headline(f"{name} has a PD of {format_pd(rating['pd'])} and class {rating['rating']}.")
        st.caption(escape(rating["note"]))
        show_banner(model, statements, controls=False)


def show_next_steps(statements: Statements) -> None:
    check = data_check(statements)
    with st.container(horizontal=True, vertical_alignment="center"):
        if has_defaults_to_learn() and st.button("See the PD curves", icon=":material/show_chart:"):
            st.switch_page("pages/data/curves.py")
        if is_one_firm(statements):
            if st.button("See the reasons", type="primary", icon=":material/apartment:"):
                open_firm("book")
        elif st.button("Rate the firms", type="primary", icon=":material/bar_chart:"):
            st.switch_page("pages/portfolio/ratings.py")
        rated = compute("shadow.columns", statements.digest, lambda _: rating_columns(statements))
        if (
            rated
            and not has_defaults_to_learn()
            and st.button("Learn from its ratings", icon=":material/school:")
        ):
            open_way("shadow")
        icon = ":material/warning:" if check.problems else ":material/check_circle:"
        st.page_link("pages/data/check.py", label=check.verdict, icon=icon)


def show_loaded(statements: Statements) -> None:
    key = (statements.digest, statements.notices)
    glance = compute("overview", key, lambda _: overview(statements))
    headline(glance.sentence)
    show_top_warnings(statements.record.warnings)
    take_up(statements, ask_about_conflicts(statements, "load"))
    if statements.sources:
        take_up(statements, suggested_options(statements, "load"))
    if is_one_firm(statements):
        show_first_rating(statements)
    show_next_steps(statements)
    take_up(statements, show_spread(statements, "spread"))
    left, right = st.columns([3, 2], gap="large")
    with left:
        st.markdown("**How it was read**")
        show_notices(statements)
    if len(glance.labels):
        right.markdown(f"**The label: {escape(statements.record.labelling.column)}**")
        rows = st.column_config.NumberColumn(format="%,d")
        right.dataframe(glance.labels, hide_index=True, column_config={"Rows": rows})
    st.markdown("**The columns and their roles**")
    if statements.sources:
        take_up(statements, corrected_options(statements, "load"))
    else:
        show_table(column_table(statements), "columns")


statements = current_project().statements
st.title("Obligor" if statements is None else "Statements")
if statements is None:
    show_welcome()
    finish_pending(None)
    for column, (step, words) in zip(st.columns(3, gap="large"), STEPS.items(), strict=True):
        column.markdown(f"**{step}**")
        column.caption(words)
else:
    with st.container(border=True):
        own, other = st.columns([3, 1], gap="large", vertical_alignment="center")
        with own:
            offer_upload(statements)
            words = "Next year's accounts of the same borrowers? Add them to the book instead"
            st.page_link("pages/portfolio/watch.py", label=words, icon=":material/library_add:")
        with other:
            after_demo(offer_demo())
            offer_template()
    after_demo(confirm_demo())
    finish_pending(statements)
    show_loaded(statements)
