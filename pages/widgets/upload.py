"""The uploader for statements, with its questions about files that can be read in two ways."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from core.errors import AmbiguousInputError, ObligorError
from core.ingest.next_upload import read_next
from core.ingest.read import read_statements
from core.reading.source import Source
from core.statements import ReadOptions, Statements
from core.statements.corrections import with_corrections
from core.statements.record import Correction
from pages.server.faults import show_error
from pages.server.markup import escape
from pages.widgets.display import show_top_warnings
from pages.widgets.reading_form import corrected_options, suggested_options
from pages.widgets.spread import ask_about_conflicts, show_spread

FORMATS = (
    "Excel, CSV or other text, Parquet, ods, Stata, ARFF, or filed accounts (XBRL, inline XBRL, "
    "SEC data), also in zip or gzip."
)

_QUESTIONS = {
    "decimal": "Which is the decimal mark?",
    "date_order": "Which comes first in the dates?",
    "sheet": "Which sheet holds the statements?",
    "default_value": "Which values mean default?",
    "conflicts": "Which figure counts where an item comes several times?",
}


@dataclass(frozen=True, eq=False)
class Reading:
    """An attempt to read some files. It lives in the session, so that reruns do not repeat it."""

    sources: tuple[Source, ...]
    options: ReadOptions
    remembered: ReadOptions | None = None
    outcome: Statements | ObligorError | None = None
    earlier: ReadOptions | None = None
    """The choices for the statements that these replace."""
    corrections: tuple[Correction, ...] = ()
    """Those that the analyst made in an earlier reading of the same files."""


def sources_of(files: Sequence[Any]) -> tuple[Source, ...]:
    return tuple(Source(file.name, file.getvalue()) for file in files)


def finish_reading(slot: str) -> Statements | None:
    """Read what `st.session_state[slot]` asks for; or show why not, and ask what would help."""
    reading: Reading = st.session_state[slot]
    if reading.outcome is None:
        reading = st.session_state[slot] = replace(reading, outcome=_read(reading))
    if isinstance(reading.outcome, Statements):
        return reading.outcome
    if not isinstance(reading.outcome, AmbiguousInputError):
        assert reading.outcome is not None
        show_error(reading.outcome)
    elif answer := _ask(reading.outcome, slot):
        _read_again(slot, reading.options.model_copy(update={reading.outcome.option: answer}))
    return None


def _read(reading: Reading) -> Statements | ObligorError:
    bar = st.empty()

    def progress(share: float, step: str) -> None:
        bar.progress(share, step)

    try:
        if reading.earlier is not None:
            return read_next(reading.sources, reading.options, reading.earlier, progress)
        statements = read_statements(
            reading.sources, reading.options, remembered=reading.remembered, progress=progress
        )
        return with_corrections(statements, reading.corrections)
    except ObligorError as error:
        return error.with_traceback(None)  # Its frames hold the half-read tables.
    finally:
        bar.empty()


def _read_again(slot: str, options: ReadOptions) -> None:
    st.session_state[slot] = replace(st.session_state[slot], options=options, outcome=None)
    st.rerun()


def _ask(question: AmbiguousInputError, slot: str) -> str | None:
    key, choices = f"{slot}.{question.option}", question.choices
    with st.form(key):
        st.markdown(f":material/help: **{_QUESTIONS[question.option]}** {escape(question.cause)}")
        if question.option == "default_value":
            ticked = [v for v in choices if st.checkbox(escape(f"{v} ({choices[v]})"))]
            answer = "|".join(ticked)
        else:
            words = {escape(text[0].upper() + text[1:]): value for value, text in choices.items()}
            picked = st.radio("Your answer", list(words), None, label_visibility="collapsed")
            answer = words.get(picked or "", "")
        return answer if st.form_submit_button("Read the file", type="primary") else None


def upload_statements(
    label: str, key: str, remembered: ReadOptions | None = None
) -> Statements | None:
    """An uploader. It gives the same Statements object on every run until something changes."""
    files = st.file_uploader(label, key=key, accept_multiple_files=True, help=FORMATS)
    slot, asked = f"{key}.reading", ([file.file_id for file in files], remembered)
    if not files:
        st.session_state.pop(slot, None)
        return None
    if slot not in st.session_state or st.session_state[f"{key}.asked"] != asked:
        st.session_state[slot] = Reading(sources_of(files), ReadOptions(), remembered)
        st.session_state[f"{key}.asked"] = asked
    if (statements := finish_reading(slot)) is None:
        if st.session_state[slot].options != ReadOptions() and st.button("Undo my choices"):
            _read_again(slot, ReadOptions())
        return None
    show_top_warnings(statements.record.warnings)
    change = ask_about_conflicts(statements, key)
    options = suggested_options(statements, key)
    with st.expander("How the file was read"):
        if corrected := show_spread(statements, f"{key}.spread"):
            change = corrected
        show_notices(statements)
        options = corrected_options(statements, key) or options
    if isinstance(change, Statements):
        corrections = change.record.corrections
        st.session_state[slot] = replace(
            st.session_state[slot], outcome=change, corrections=corrections
        )
        st.rerun()
    if options := options or change:
        _read_again(slot, options)
    return statements


def show_notices(statements: Statements) -> None:
    """What the reader chose or derived, apart from the warnings."""
    notices = [notice for notice in statements.notices if notice not in statements.record.warnings]
    st.markdown("\n".join(f"- {escape(notice)}" for notice in notices))
