"""Which project this browser tab works on."""

import streamlit as st

from core.storage.project import Project


def current_project() -> Project:
    if "project" not in st.session_state:
        st.session_state["project"] = Project("My first project")
    return st.session_state["project"]
