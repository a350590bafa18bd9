from playwright.sync_api import expect

from core import fit_model
from core.storage.library import Library
from tests.browser import driver
from tests.reports.reading import QUICK


def test_each_slide_fits_the_screen_and_arrow_keys_turn_them(visit, demo):
    project = Library().create("Committee")
    project.set_statements(demo)
    project.adopt(fit_model(demo, QUICK))
    page = visit(f"presentation?project={project.id}")
    slide, steps = page.locator(".st-key-slide"), page.locator(".st-key-steps")
    expect(steps).to_contain_text("1 of ")
    expect(page.get_by_test_id("stSidebar")).to_be_hidden()
    count = int(steps.inner_text().split()[2])
    for number in range(1, count + 1):
        expect(steps).to_contain_text(f"{number} of {count}")
        driver.settle(page)
        assert slide.evaluate("s => s.scrollHeight <= s.clientHeight + 1"), number
        page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowLeft")
    expect(steps).to_contain_text(f"{count - 1} of {count}")
    page.keyboard.press("Escape")
    expect(page.get_by_role("heading", name="Committee pack")).to_be_visible()
