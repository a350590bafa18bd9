from playwright.sync_api import expect

from core.statements.demo import demo_table
from tests.browser.driver import click, go_to, settle, upload


def test_a_scale_is_imported_edited_and_exported(visit, tmp_path):
    page, data, scale = visit(), tmp_path / "firms.csv", tmp_path / "Bank.csv"
    demo_table(1000, 1).to_csv(data, index=False)
    scale.write_text("Class;Highest PD in %\nGood;0,5\nFair;3\nPoor;\n")
    upload(page, data)
    go_to(page, "Calibration")
    page.get_by_test_id("stButtonGroup").get_by_text("Own scale").click()
    settle(page)
    upload(page, scale)
    expect(page.get_by_role("textbox", name="Name")).to_have_value("Bank")

    grid = page.get_by_test_id("stDataFrame")
    first_bound = {"x": grid.bounding_box()["width"] - 40, "y": 53}
    grid.dblclick(position=first_bound)
    page.locator("#portal input").fill("0.75")
    page.keyboard.press("Enter")
    settle(page)
    click(page, "Use this scale")

    with page.expect_download() as download:
        page.get_by_role("button", name="Export the master scale").click()
    lines = download.value.path().read_text().splitlines()
    assert lines[1:] == ["Good,0.75,12", "Fair,3,12", "Poor,100,12"]
