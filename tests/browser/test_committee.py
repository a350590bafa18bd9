import re

from playwright.sync_api import expect

from core import fit_model
from core.rating.book import rate_book
from core.reports.pack.build import pack_html, pack_sections
from core.reports.pdf import pdf_bytes
from core.statements.demo import demo_table
from core.storage.library import Library
from tests.browser import driver
from tests.reports.reading import QUICK, pack_inputs_of, records, workbook_of


def downloaded(page, label):
    with page.expect_download() as started:
        page.get_by_role("button", name=label).first.click()
    return started.value.path().read_bytes()


def override_the_riskiest(page, rating, reason):
    grid = page.get_by_test_id("stDataFrame").last
    grid.scroll_into_view_if_needed()
    grid.hover(position={"x": 16, "y": 50})
    grid.click(position={"x": 16, "y": 50}, delay=100)
    form = page.get_by_test_id("stForm").filter(has_text="Save override")
    form.scroll_into_view_if_needed()
    driver.settle(page)
    form.get_by_role("combobox").click()
    page.get_by_role("option", name=rating, exact=True).click()
    driver.click(page, "Save override")
    expect(page.get_by_text("An override needs a reason")).to_be_visible()
    form.get_by_label("Reason (required)").fill(reason)
    driver.click(page, "Save override")
    expect(page.get_by_text(f"Overridden to {rating}")).to_be_visible()


def test_a_new_book_is_rated_overridden_and_exported(visit, demo, tmp_path):
    project = Library().create("Committee")
    project.set_statements(demo)
    project.adopt(fit_model(demo, QUICK))
    table = demo_table(60, 4).drop(columns="Default").drop_duplicates("Company ID")
    table.to_csv(tmp_path / "new.csv", index=False)
    page = visit(f"?project={project.id}")
    driver.go_to(page, "Ratings")
    page.get_by_text("Add statements to the book").click()
    driver.upload(page, tmp_path / "new.csv")
    driver.click(page, "Begin the book afresh")
    expect(page.get_by_text(f"{len(table)} firms have an average PD")).to_be_visible()
    override_the_riskiest(page, "A-", "=State guarantee")
    firms = records(workbook_of(downloaded(page, "Export Excel workbook"))["Firm ratings"])
    assert {firm["ID"] for firm in firms} == set(table["Company ID"])
    assert (firms[0]["Final class"], firms[0]["Override reason"]) == ("A-", "=State guarantee")


def test_the_pack_draws_offline_and_page_one_fits_on_a_page(browser, demo, tmp_path):
    book = rate_book(fit_model(demo, QUICK), demo)
    comment = "The portfolio is stable, and we watch Müller and 中国石化. " * 10
    inputs = pack_inputs_of(book, comment=comment)
    (file := tmp_path / "pack.html").write_bytes(
        html := pack_html(inputs, pack_sections(inputs, ["calibration"]))
    )
    page, requests = browser.new_page(), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(file.as_uri())
    expect(page.locator(".chart.js-plotly-plot")).to_have_count(3)
    page.close()
    assert requests == [file.as_uri()]
    pdf = pdf_bytes(html)
    assert len(re.findall(rb"/Type /Page\b", pdf)) == 2
    assert re.search(rb"/MediaBox \[0 0 59[45]\S* 84[12]", pdf)
