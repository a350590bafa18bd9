"""Uploading in a real browser: a question, a role corrected in the table, and a second file."""

from contextlib import suppress

import pytest
from playwright.sync_api import TimeoutError as BrowserTimeout
from playwright.sync_api import expect

from tests.browser.driver import click, settle, upload


def choose_first_role(page, role):
    grid = page.get_by_test_id("stForm").get_by_test_id("stDataFrame").last
    option = page.get_by_role("option", name=role, exact=True)
    selected = grid.locator("[data-testid=glide-cell-1-0][aria-selected=true]")
    # On a busy machine the canvas can miss a double click, or move as the table above it loads.
    for _ in range(5):
        grid.dblclick(position={"x": 0.35 * grid.bounding_box()["width"], "y": 52}, delay=80)
        with suppress(BrowserTimeout):
            option.wait_for(timeout=5000)
            selected.wait_for(state="attached", timeout=5000)
            option.click()
            return
        page.keyboard.press("Escape")
    pytest.fail("The list of the first column's roles did not open.")


def test_a_messy_file_is_settled_on_screen(visit, tmp_path):
    page, figures, defaults = visit(), tmp_path / "figures.csv", tmp_path / "defaults.csv"
    figures.write_text("Actif;ID;Year;Net income\n2.000;A;2020;500\n3.000;B;2020;1.200\n")
    defaults.write_text("ID,Default\nA,yes\nB,no\n")
    upload(page, figures)
    page.get_by_text("Decimal comma").click()
    click(page, "Read the file")
    expect(page.get_by_text("holds 2 statements of 2 firms")).to_be_visible()

    mapped = page.get_by_text("ratios from 2 items")
    # The table is a canvas that sends an edit after a delay, with no sign of when it has.
    for delay in (700, 3000, 10_000):
        if not mapped.count():
            choose_first_role(page, "Total assets")
            page.wait_for_timeout(delay)
            click(page, "Read again with these choices")
    assert mapped.is_visible(), page.get_by_test_id("stMain").inner_text()

    page.get_by_text("Add to the loaded statements").click()
    settle(page)
    upload(page, defaults)
    expect(page.get_by_text("with 1 default")).to_be_visible()
    expect(page.get_by_text("ratios from 2 items")).to_be_visible()
