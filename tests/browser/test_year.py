"""The analyst's year, from the approval of a model to the next year's committee pack."""

from playwright.sync_api import expect

from core import fit_model, read_statements
from core.statements.demo import demo_table
from core.storage.library import Library
from tests.browser import driver
from tests.browser.test_committee import downloaded
from tests.reports.reading import QUICK, Page


def choose(page, label, option):
    box = page.get_by_role("combobox", name=label)
    box.click()
    box.fill(option)
    page.get_by_role("option").filter(has_text=option).first.click()
    driver.settle(page)


def between(text, start, end):
    return text.split(start, 1)[1].split(end, 1)[0]


def test_next_years_pack_has_the_downgrade_the_old_override_and_the_watch_list(visit, tmp_path):
    table = demo_table(2000, 4)
    earlier, later = read_statements(table[table["Year"] < 2023]), table[table["Year"] == 2023]
    model = fit_model(earlier, QUICK)
    last = model.rate(earlier).query("period == '2022'").sort_values("pd")
    safest = last[last["id"].isin(later["Company ID"])].head(2)
    later = later.drop(columns="Default").set_index("Company ID")
    (breaches, falls), was = later.loc[safest["id"], "Company name"], safest["rating"].iloc[1]
    ruined = later["Company name"] == falls
    assets = later.loc[ruined, "Total assets"].item()
    ruin = {"Net income": -assets / 2, "Equity": -assets / 4, "Total liabilities": 1.25 * assets}
    later = later.astype(dict.fromkeys([*ruin, "Exposure"], float))
    later.loc[ruined, [*ruin, "Exposure"]] = [*ruin.values(), later["Exposure"].max()]
    later.to_csv(tmp_path / "2023.csv")
    project = Library().create("Corporate book")
    project.set_statements(earlier)
    project.adopt(model)
    project.remember("pack.sections", [])

    page = visit("approval")
    expect(page.get_by_text("No model is approved")).to_be_visible()
    assert page.get_by_test_id("stSidebarNavLink").count() <= 17
    page.get_by_label("Name of the model").fill("Corporate 1")
    page.get_by_label("Approver").fill("Risk committee")
    driver.click(page, "Approve this model")

    driver.go_to(page, "One firm")
    choose(page, "Firm", breaches)
    driver.click(page, "Override")
    choose(page, "Final class", "CCC/C")
    page.get_by_label("Reason (required)").fill("Covenant breach")
    driver.click(page, "Save override")
    expect(page.get_by_text("Overridden to CCC/C")).to_be_visible()
    page.keyboard.press("Escape")

    driver.go_to(page, "Watch list")
    driver.click(page, "Confirm ratings")
    driver.click(page, f"Confirm {len(last)} ratings")
    page.keyboard.press("Escape")
    page.get_by_text("Add statements to the book").click()
    driver.upload(page, tmp_path / "2023.csv")
    expect(page.get_by_text("new statements of known firms")).to_be_visible()
    driver.click(page, "Add to the book")
    expect(page.get_by_text("Override due: 1")).to_be_visible()

    driver.go_to(page, "Committee pack")
    pack = Page(downloaded(page, "Download HTML")).text

    assert "“Corporate 1”, approved by Risk committee" in pack
    assert falls in between(pack, " Downgrades ", " Upgrades ")
    assert breaches not in between(pack, " Upgrades ", "Defaulted, new and gone")
    due = between(pack, " Due for review ", "Covenant breach")
    assert breaches in due
    assert "CCC/C" in due
    watched = between(pack, " Firms to watch ", " Due for review ")
    assert f"Downgrade from {was} to" in between(watched, falls, "Negative equity")
