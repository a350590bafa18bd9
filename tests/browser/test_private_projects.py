"""Nothing is lost and nothing leaks, in a real browser."""

import json
import re
import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from core import ModelSpec, demo_statements, fit_model, load_model, save_model
from core.statements.demo import demo_table
from core.storage.home import home_folder
from core.storage.library import Library
from tests.browser import driver
from tests.browser.driver import click, go_to, settle


@pytest.fixture(scope="module")
def statements():
    return demo_statements(1500, 1)


@pytest.fixture(scope="module")
def model(statements):
    return fit_model(statements, ModelSpec(model="logit", variables=("NI/TA", "TL/TA")))


@contextmanager
def watched_tab(browser):
    """A tab that cannot reach other hosts, and the list of its tries to."""
    page, tries = driver.blank_tab(browser), []
    foreign = re.compile(r"^(https?|wss?)://(?!127\.0\.0\.1[:/])")
    page.context.on("request", lambda sent: foreign.match(sent.url) and tries.append(sent.url))
    page.on("console", lambda m: "Content Security Policy" in m.text and tries.append(m.text))
    page.on("websocket", lambda socket: foreign.match(socket.url) and tries.append(socket.url))
    try:
        yield page, tries
    finally:
        page.context.close()


def status(page):
    return page.locator(".st-key-status")


def name_it(page, button, name):
    click(page, button)
    page.get_by_label("Name", exact=True).fill(name)
    # Enter does nothing until the form's button, which loads apart from the field, is there.
    expect(page.get_by_test_id("stFormSubmitButton")).to_be_visible()
    page.keyboard.press("Enter")
    expect(status(page)).to_contain_text(name)
    settle(page)


def download(page, button, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name=button).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def test_work_outlives_a_reload_and_a_killed_server(browser, statements, model, tmp_path):
    Library().create("Book").set_statements(statements)
    save_model(model, tmp_path / "logit.obligor")
    port = driver.free_port()
    with watched_tab(browser) as (page, _):
        with driver.serving(home_folder(), port=port) as (address, _):
            page.goto(f"{address}/projects")
            expect(page.get_by_role("heading", name="Projects", exact=True)).to_be_visible()
            expect(page.get_by_text("Page not found")).to_have_count(0)
            click(page, "Upload model file")
            page.locator("input[type=file]").set_input_files(tmp_path / "logit.obligor")
            expect(status(page)).to_contain_text("Logit")
            settle(page)
            assert load_model(download(page, "Download model file", tmp_path)).title == "Logit"
            exported = download(page, "Export", tmp_path)
            name_it(page, "New project", "Empty")
            expect(status(page)).to_contain_text("No statements yet")
            click(page, "Import")
            page.locator("input[type=file]").set_input_files(exported)
            expect(status(page)).to_contain_text("Book (2)")
            settle(page)
            name_it(page, "Rename", "Copy")
            Library().create("Opened last, in another tab")
            page.reload()
            expect(status(page)).to_contain_text(re.compile("Copy.*1,500 statements.*Logit"))
        with driver.serving(home_folder(), port=port):
            page.reload()
            expect(status(page)).to_contain_text(re.compile("Copy.*1,500 statements.*Logit"))
            expect(status(page)).to_be_in_viewport()
            settle(page)
            click(page, re.compile("Delete$"))
            click(page, "Delete for good")
            expect(page.get_by_role("dialog")).to_have_count(0)  # closed once the folder is gone
    assert len(Library().projects()) == 3


def test_no_screen_and_no_pack_asks_another_host(browser, obligor, statements, model, tmp_path):
    project = Library().create("Book")
    project.set_statements(statements)
    project.adopt(model)
    project.remember("model.variables", model.variables)
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit/config.toml").write_text(
        "[browser]\ngatherUsageStats = true\n[server]\naddress = '127.0.0.2'\n"
        "[theme]\nfont = 'Web:http://127.0.0.2:9/font.css'\n"
    )
    with watched_tab(browser) as (page, tries):
        with driver.serving(home_folder(), cwd=tmp_path) as (address, _):
            page.goto(address)
            expect(status(page)).to_contain_text("Book")
            links = page.get_by_test_id("stSidebarNavLink")
            assert links.count() >= 16
            expect(links.last).to_be_in_viewport()
            for link in links.all():
                link.click()
                settle(page)
        demo_table(1500, 1).to_csv(tmp_path / "demo.csv", index=False)
        save_model(model, tmp_path / "model.obligor")
        pack = tmp_path / "pack.html"
        done = obligor("report", tmp_path / "model.obligor", tmp_path / "demo.csv", "-o", pack)
        assert done.returncode == 0, done.stderr
        page.goto(pack.as_uri(), wait_until="networkidle")
        assert tries == []
        page.evaluate("fetch('http://127.0.0.2:9/').catch(() => null)")
        assert tries, "a try would not have been noticed"


@contextmanager
def identity_provider():
    port = driver.free_port()
    command = [
        sys.executable,
        "-m",
        "oidc_provider_mock",
        "--host",
        "127.0.0.1",
        "--port",
        str(port),
    ]
    process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
    try:
        yield f"http://127.0.0.1:{port}/.well-known/openid-configuration"
    finally:
        process.kill()
        process.wait()


def sign_in(page, user):
    page.get_by_role("button", name="Sign in").click()
    page.get_by_placeholder("sub").fill(user)
    page.get_by_role("button", name="Authorize").click()
    expect(status(page)).to_contain_text("My first project")
    go_to(page, "Projects")


def test_each_user_signs_in_and_sees_her_own_projects(browser, tmp_path):
    Library().create("Made without sign-in")
    port = driver.free_port()
    with identity_provider() as metadata, watched_tab(browser) as (page, _):
        auth = {
            "redirect_uri": f"http://127.0.0.1:{port}/oauth2callback",
            "cookie_secret": "a secret for this test only, and long enough",
            "client_id": "obligor",
            "client_secret": "for this test only",
            "server_metadata_url": metadata,
        }
        (tmp_path / ".streamlit").mkdir()
        lines = [f"{key} = {json.dumps(value)}" for key, value in auth.items()]
        (tmp_path / ".streamlit/secrets.toml").write_text("\n".join(["[auth]", *lines]))
        with driver.serving(home_folder(), port=port, cwd=tmp_path) as (address, _):
            page.goto(f"{address}/projects")
            expect(page.get_by_role("heading", name="Sign in")).to_be_visible()
            settle(page)
            expect(status(page)).to_have_count(0)
            expect(page.get_by_test_id("stDataFrame")).to_have_count(0)
            sign_in(page, "first-user")
            name_it(page, "Rename", "First book")
            link = page.url

            page.context.clear_cookies()
            page.goto(link)
            sign_in(page, "second-user")
            page.goto(link)
            expect(status(page)).to_contain_text("My first project")
            settle(page)
            assert "project=" in link
            assert urlsplit(page.url).query != urlsplit(link).query
            assert "First book" not in page.content()
            assert "Made without" not in page.content()
