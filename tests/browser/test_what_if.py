import pytest
from playwright.sync_api import expect

from core import ModelSpec, fit_model
from core.accounting.moves import LOANS
from core.borrower.proposals import with_loan
from core.borrower.scenarios import Scenario, evaluate
from core.formatting import format_pd
from core.storage.library import Library
from tests.browser import driver


def enter(page, label, value):
    field = page.get_by_role("spinbutton", name=label, exact=True)
    field.fill(str(value))
    field.press("Enter")


def metric(page, label):
    return page.get_by_test_id("stMetric").filter(has_text=label).get_by_test_id("stMetricValue")


def percent(page, label):
    return float(metric(page, label).inner_text().rstrip("%"))


def test_a_loan_raises_a_weak_firms_pd_and_typed_debt_moves_its_ratios(visit, demo):
    model = fit_model(demo, ModelSpec(settings={"monotone": True}))
    latest = demo.variables.loc[demo.rows.drop_duplicates("id", keep="last").index]
    firm = demo.take([(latest["D/EBITDA"][latest["NI/TA"] < 0] - 25).abs().idxmin()])
    assets, debt = firm.items.iloc[0][["total_assets", "long_term_debt"]]
    amount, typed = round(0.2 * assets), round(debt + 0.2 * assets)
    outcome = evaluate(model, firm, Scenario(items={"long_term_debt": typed}))
    project = Library().create("Test")
    project.set_statements(demo)
    project.adopt(model)
    project.remember("firm.id", firm.rows["id"][0])
    project.remember("firm.view", "what-if")

    page = visit("firm")
    enter(page, "Borrow", amount)
    for purpose in ("borrow_fixed_assets", "borrow_cash"):
        page.get_by_role("combobox", name="What is the money for?").click()
        page.get_by_role("option", name=LOANS[purpose].capitalize()).click()
        expect(page.get_by_text(f"Borrow for {LOANS[purpose]}:")).to_be_visible()
        lent = with_loan(model, firm, amount, purpose).rating_after
        expect(metric(page, "PD after")).to_have_text(format_pd(lent["pd"]))
        rise = percent(page, "PD after") - percent(page, "PD before")
        # Cash costs this firm no liquidity, and its debt is already past the curves' ends.
        assert rise >= 0 if purpose == "borrow_cash" else rise > 0
    expect(metric(page, "PD before")).to_have_text(format_pd(model.rate(firm)["pd"][0]))

    driver.click(page, "Reset")
    enter(page, "Long-term debt", typed)
    expect(metric(page, "PD after")).to_have_text(format_pd(outcome.rating_after["pd"]))
    expect(metric(page, "Class after")).to_have_text(outcome.rating_after["rating"])
    name, *figures = outcome.changed_ratios().iloc[0]
    ratio = page.locator("tr", has_text=name).locator("td")
    expect(ratio.first).to_be_attached()
    shown = [float(text) for text in ratio.all_text_contents()[1:3]]
    assert shown == pytest.approx(figures[:2], abs=1e-3)
    expect(page.locator(".js-plotly-plot").get_by_text("After the change")).to_be_visible()

    enter(page, "Total assets", -1)
    field = page.get_by_role("spinbutton", name="Total assets", exact=True)
    cell = page.get_by_test_id("stColumn").filter(has=field).last
    expect(cell.get_by_role("alert")).to_have_text("Total assets cannot be negative.")
