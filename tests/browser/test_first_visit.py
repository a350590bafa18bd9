import docx
import pandas as pd
from playwright.sync_api import expect

from core import load_model, read_statements
from core.formatting import format_pd
from tests.browser import driver

ACCOUNTS = {
    "Total assets": 1000,
    "Current assets": 420,
    "Inventories": 200,
    "Total liabilities": 880,
    "Current liabilities": 520,
    "Sales": 1100,
    "EBIT": -15,
    "Net income": -45,
}


def test_from_a_fresh_start_to_a_rating_its_reasons_and_a_memo(visit):
    page, statements = visit(), read_statements(pd.DataFrame([ACCOUNTS]))
    usual, higher = (
        load_model("starter").with_default_rate(rate).rate(statements).iloc[0]
        for rate in (0.02, 0.03)
    )
    driver.click(page, "Type in its accounts")
    for label, value in ACCOUNTS.items():
        field = page.get_by_role("spinbutton", name=label, exact=True)
        field.fill(str(value))
        field.press("Enter")
        driver.settle(page)
    main = page.get_by_test_id("stMain")
    expect(main).to_contain_text(f"a PD of {format_pd(usual['pd'])} and class {usual['rating']}")
    expect(main).to_contain_text("Rated by the starter model")
    expect(main.get_by_role("listitem").filter(has_text="Liquidity")).to_be_visible()

    rate = page.get_by_role("spinbutton", name="Default rate in %")
    rate.fill("3")
    rate.press("Enter")
    expect(main).to_contain_text(f"a PD of {format_pd(higher['pd'])}")

    driver.click(page, "Credit memo")
    with page.expect_download() as download:
        page.get_by_role("button", name="Word").click()
    with download.value.path().open("rb") as file:
        memo = " ".join(docx.Document(file).element.xpath("//w:t/text()"))
    assert format_pd(higher["pd"]) in memo
    assert "starter model" in memo
