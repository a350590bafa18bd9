import shutil
import sys

import pytest

from tests.browser import driver
from tests.conftest import ROOT

NO_OPTIMISERS = "--js-flags=--no-opt --no-maglev"
"""A test's page does not live long enough to earn back their time."""
NO_OTHER_HOST = "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
"""Playwright's own way to block requests would switch off the cache, and slow every reload."""


@pytest.fixture(scope="session")
def browser():
    if not driver.CHROMIUM:
        pytest.skip("Chromium is not installed.")
    with driver.chromium(NO_OPTIMISERS, *NO_OTHER_HOST) as running:
        yield running


@pytest.fixture(scope="session")
def served_tab(browser, tmp_path_factory):
    """A new server and a new tab cost as much as most tests, so those that can, share them."""
    home = tmp_path_factory.mktemp("served") / "home"
    command = (sys.executable, "-m", "tests.browser.shared_server")
    with driver.serving(home, command=command, cwd=ROOT) as (address, _):
        yield driver.blank_tab(browser), address, home


@pytest.fixture
def visit(served_tab, private_home, monkeypatch):
    """Opens a route on a server whose only projects are those that the test has made."""
    page, address, home = served_tab
    monkeypatch.setenv("OBLIGOR_HOME", str(home))

    def open_route(route=""):
        page.goto(f"{address}/{route}")
        driver.settle(page)
        return page

    yield open_route
    page.goto(f"{address}/_stcore/health")
    page.unanswered = False
    shutil.rmtree(home, ignore_errors=True)
