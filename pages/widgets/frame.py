"""What surrounds every screen: the status line, news of the project, and errors."""

import threading
import time
from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

import streamlit as st

from core.errors import StorageError
from core.storage.autosave import UnreadablePartError
from core.storage.project import Project
from pages.server import warm_up
from pages.server.faults import show_error, show_fault
from pages.server.internals import looks_in_pages_folder
from pages.state.jobs import hold_back
from pages.state.live import stop_live_work
from pages.state.session import current_project, switch_project
from pages.widgets import status
from pages.widgets.display import forget_top_warning, show_top_warnings
from pages.widgets.live_chart import load_chart_library
from pages.widgets.unreadable import show_unreadable_part, show_unreadable_project

NOTICE_SECONDS = 5
"""A notice outlasts the reruns that follow it at once."""

# A reload must find this tab's project. st.query_params would do it, but breaks the Back button.
_ADDRESS = """<script data-screen="{screen}">
history.replaceState(history.state, "", location.pathname + "?project={project}")</script>"""


def _notices(fresh: list[str]) -> list[str]:
    now = time.monotonic()
    kept = st.session_state.get("notices", {}) | dict.fromkeys(fresh, now)
    st.session_state["notices"] = {k: t for k, t in kept.items() if now - t < NOTICE_SECONDS}
    return list(st.session_state["notices"])


def _refreshed_project() -> Project:
    project = current_project()
    project.refresh()
    if project.deleted:
        switch_project(None)
        _notices([f"The project '{project.name}' was deleted in another tab."])
    return current_project()


@st.fragment(run_every=1.0)
def _watch_fit() -> None:
    """Redraw the screen when a fit that was left behind has ended."""
    if not status.is_fitting(current_project()):
        st.rerun()


def mend_first_deep_link() -> None:
    """Under `streamlit run`, a deep link gets 'Page not found' until navigation has run once."""
    if looks_in_pages_folder() and urlsplit(st.context.url or "").path.strip("/"):
        st.html("<script>location.reload()</script>", unsafe_allow_javascript=True)


def run_screen(page: Any, look_ahead: Callable[[str], None] = lambda _: None) -> None:
    """`look_ahead` gets the screen's route, once there is a project to work for."""
    hold_back()
    stop_live_work(unless_on=page.url_path)
    warm_up.wait_for_imports()
    try:
        try:
            project = _refreshed_project()
        except StorageError as error:
            show_unreadable_project(error)
        else:
            look_ahead(page.url_path)
            _run_framed(page, project)
    except UnreadablePartError as error:
        show_unreadable_part(error)
    except Exception as error:  # noqa: BLE001  (no error may reach the analyst as a traceback)
        show_fault(error)
    finally:
        hold_back()
        warm_up.start()


def _run_framed(page: Any, project: Project) -> None:
    forget_top_warning()
    st.html(status.STYLE)
    with st.container(key="status", gap=None):
        line = st.empty()
        address = _ADDRESS.format(screen=page.url_path, project=project.id)
        st.html(address, unsafe_allow_javascript=True)
        if status.is_fitting(project):
            _watch_fit()
    news, script = st.empty(), threading.current_thread()

    def draw() -> None:
        if threading.current_thread() is not script:
            return
        line.caption(status.status_line(project))
        if (notices := _notices(project.take_notices())) or project.problem:
            with news.container():
                show_top_warnings(notices)
                if project.problem:
                    show_error(project.problem)

    draw()
    project.on_change = draw  # a screen may change the project and then stop
    try:
        page.run()
    finally:
        if project.on_change is draw:
            project.on_change = lambda: None
    draw()
    if warm_up.enabled and not st.session_state.get("charts.loaded"):
        load_chart_library()  # while she reads her first screen
        st.session_state["charts.loaded"] = True
