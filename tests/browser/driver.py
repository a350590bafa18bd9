"""A running dashboard and a browser tab on it."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress

from playwright.sync_api import expect, sync_playwright
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

PATIENCE = 120_000
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("chrome")
_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
_direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

expect.set_options(timeout=PATIENCE)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serving(home, *options, port=None, command=(sys.executable, "-m", "core"), **popen):
    """Start `obligor serve`; gives its address and its process."""
    port = port or free_port()
    arguments = [*command, "serve", "--port", str(port), "--no-browser", *options]
    process = subprocess.Popen(arguments, env=os.environ | {"OBLIGOR_HOME": str(home)}, **popen)
    address = f"http://127.0.0.1:{port}"
    try:
        for _ in range(1200):
            assert process.poll() is None, "the server ended"
            with suppress(OSError), _direct.open(f"{address}/_stcore/health", timeout=5):
                break
            time.sleep(0.05)
        yield address, process
    finally:
        process.kill()
        process.wait()


@contextmanager
def chromium(*flags):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=[*_OFFLINE, *flags])
        yield browser
        browser.close()


def new_tab(context):
    """A tab that knows whether the server has taken up its last request.

    The page shows 'not running' from a click until the server answers, however long that takes.
    """
    page = context.new_page()
    page.unanswered = False

    def sent(frame):
        request = BackMsg.FromString(frame)
        if request.HasField("rerun_script") and not request.rerun_script.is_auto_rerun:
            page.unanswered = True

    def received(frame):
        if page.unanswered and ForwardMsg.FromString(frame).HasField("new_session"):
            page.unanswered = False

    def watch(stream):
        stream.on("framesent", sent)
        stream.on("framereceived", received)

    page.on("websocket", watch)
    return page


def blank_tab(browser, width=1366, height=768, scheme="light"):
    context = browser.new_context(viewport={"width": width, "height": height}, color_scheme=scheme)
    context.set_default_timeout(PATIENCE)
    return new_tab(context)


def open_tab(browser, address, *window, **look):
    page = blank_tab(browser, *window, **look)
    page.goto(address)
    settle(page)
    return page


def settle(page):
    """Wait until the script has run to its end and stayed idle for a moment."""
    idle = page.locator('[data-testid="stApp"][data-test-script-state="notRunning"]')
    calm, deadline = 0, time.monotonic() + PATIENCE / 1000
    while calm < 3:
        page.wait_for_timeout(120)
        unanswered = getattr(page, "unanswered", False)
        assert not unanswered or time.monotonic() < deadline, "the server does not answer"
        calm = calm + 1 if idle.count() and not unanswered else 0
        idle.wait_for()
    assert not page.get_by_test_id("stException").count()


def go_to(page, title):
    page.get_by_test_id("stSidebarNavLink").filter(has=page.get_by_text(title, exact=True)).click()
    settle(page)


def click(page, label):
    page.get_by_role("button", name=label).first.click()
    settle(page)


def upload(page, path):
    page.locator("input[type=file]").first.set_input_files(path)
    expect(page.get_by_text(path.name).first).to_be_attached()
    settle(page)


def screenshot(page, path):
    """The whole screen: Streamlit scrolls inside the window, so the window is made tall."""
    size = page.viewport_size
    tall = page.get_by_test_id("stMain").evaluate("main => main.scrollHeight")
    page.set_viewport_size({"width": size["width"], "height": max(tall, size["height"])})
    page.wait_for_timeout(900)
    page.screenshot(path=path)
    page.set_viewport_size(size)
