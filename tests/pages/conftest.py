"""Screens run through AppTest."""

import pytest
from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.testing.v1 import AppTest, local_script_runner

from core.storage.project import Project
from tests.conftest import ROOT


def _wait_for_script(runner, timeout):
    runner._script_thread.join(timeout)
    if not runner.script_stopped():
        runner.request_stop()
        raise RuntimeError(f"The screen was not drawn in {timeout} s.")


@pytest.fixture(autouse=True)
def lean_app_test(monkeypatch):
    """AppTest reads every installed package's metadata, and its polling takes the script's GIL."""
    monkeypatch.setattr(
        BidiComponentManager, "discover_and_register_components", lambda *_, **__: None
    )
    monkeypatch.setattr(local_script_runner, "require_widgets_deltas", _wait_for_script)


@pytest.fixture
def open_screen():
    """Open a screen, such as `model/tune`, on a project with these contents."""

    def run(script, statements=None, model=None, portfolio=None, settings=None, book=None):
        project = Project("Test")
        if statements is not None:
            project.set_statements(statements)
        if model is not None:
            project.adopt(model)
        project.set_portfolio(portfolio)
        if book is not None:
            project.set_book(book)
        for key, value in (settings or {}).items():
            project.remember(key, value)
        app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=180)
        app.session_state["project"] = project
        app.switch_page(f"pages/{script}.py").run()
        assert not app.exception, app.exception
        return app

    return run
