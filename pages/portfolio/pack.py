"""What goes to the risk committee?"""

import streamlit as st

from core.errors import ObligorError
from core.formatting import counted
from core.reports.document import logo_address
from core.reports.pack.build import pack_html, pack_workbook
from core.reports.pack.decisions import decisions
from core.reports.pack.inputs import DEFAULT_TITLE, PackInputs
from core.reports.pdf import find_browser, pdf_bytes
from core.reports.slides.powerpoint import powerpoint_bytes
from core.reports.slides.story import pack_deck
from pages.portfolio.components.pack_inputs import (
    LOGO,
    choose_appendix,
    current_pack_inputs,
    made_sections,
    preview,
    previewed,
    with_scenarios,
    with_texts,
)
from pages.server.markup import escape
from pages.state import controls
from pages.state.jobs import downloading_from
from pages.state.session import current_project
from pages.widgets.display import download, errors_shown, headline
from pages.widgets.prerequisites import require_book


def choose_logo() -> None:
    turn = st.session_state.get("pack.logo.turn", 0)
    kinds = ["png", "jpg", "jpeg"]
    if file := st.file_uploader("Logo", kinds, key=f"pack.logo.{turn}", max_upload_size=20):
        with errors_shown():
            project.remember(LOGO, logo_address(file.getvalue()))
            st.session_state["pack.logo.turn"] = turn + 1  # a new key empties the uploader
            st.rerun()
    if project.recall(LOGO, ""):
        st.button("Remove the logo", on_click=project.remember, args=(LOGO, ""))


def as_typed() -> PackInputs:
    """Read at the click: the click that ends the typing comes before the screen is redrawn."""
    return with_texts(inputs, project)


def html() -> bytes:
    """The appendix is made in the background, and may still be under way."""
    with downloading_from(project):
        return pack_html(as_typed(), made_sections(inputs, names))


st.title("Committee pack")
project = current_project()
book = require_book()
answer = st.container()
bar = st.container(horizontal=True, vertical_alignment="bottom")
comment, asked = st.columns(2)
controls.text(
    "Your comment for page one", "pack.comment", "", comment, True, height=80, max_chars=3000
)
controls.text(
    "Decisions that you ask for, one to a line",
    "pack.decisions",
    where=asked,
    long=True,
    height=80,
    max_chars=1000,
    help="Those that follow from the review, such as overrides that are due, are added for you.",
)
with st.expander("Title, logo and appendix", icon=":material/tune:"):
    controls.text("Title", "pack.title", DEFAULT_TITLE, max_chars=120)
    names = choose_appendix(st)
    choose_logo()

with answer:
    inputs = with_scenarios(current_pack_inputs(book, bar))
    made_sections(inputs, [])
    rated = counted(inputs.summary.rated, inputs.summary.portfolio.noun)
    asks = counted(len(decisions(as_typed())), "decision")
    headline(f"The pack on {rated} is ready, and asks the committee for {asks}.")
    buttons = st.container(horizontal=True)
    try:
        find_browser()
    except ObligorError as error:
        st.info(escape(error), icon=":material/info:")
    else:
        with buttons:
            download(
                "Download PDF", lambda: pdf_bytes(html()), "committee-pack.pdf", type="primary"
            )
    with buttons:
        download("Download HTML", html, "committee-pack.html", help="It works offline.")
        download(
            "Download Excel workbook", lambda: pack_workbook(as_typed()), "committee-pack.xlsx"
        )
        download(
            "Download slides",
            lambda: powerpoint_bytes(pack_deck(as_typed())),
            "committee-pack.pptx",
            help="PowerPoint, with charts that you can edit.",
        )
        if st.button("Present", icon=":material/co_present:", help="The slides, on screen."):
            st.switch_page("pages/portfolio/presentation.py")

st.iframe(preview(inputs, previewed(names, st)), height=1100, alt="Preview of the pack")
