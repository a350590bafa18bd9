"""The uploader for statements that screens share."""

import streamlit as st

from core.errors import ObligorError
from core.statements import ReadOptions, Source, Statements, read_statements


def upload_statements(
    label: str, key: str, remembered: ReadOptions | None = None
) -> Statements | None:
    """An uploader. It gives the same Statements object on every run until something changes."""
    files = st.file_uploader(label, key=key, accept_multiple_files=True)
    if not files:
        return None
    asked = ([file.file_id for file in files], remembered)
    if st.session_state.get(f"{key}.read", (None, None))[0] != asked:
        sources = [Source(file.name, file.getvalue()) for file in files]
        try:
            st.session_state[f"{key}.read"] = asked, read_statements(sources, remembered=remembered)
        except ObligorError as error:
            st.error(str(error))
            return None
    return st.session_state[f"{key}.read"][1]
