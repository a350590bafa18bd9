"""The analyst's path on real statements: upload, curves, tuning, map, ratings."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect
from sklearn.metrics import roc_auc_score

from tests.browser.driver import click, go_to, settle, upload


def traces(page, chart=0):
    plot = page.locator(".js-plotly-plot").nth(chart)
    expect(plot).to_be_visible()
    return plot.evaluate("plot => plot.data.map(trace => [trace.type, trace.name ?? ''])")


def test_from_the_us_file_to_the_workbook(visit, shared, tmp_path):
    page, source = visit(), shared / "data/us_statements.csv"
    main = page.get_by_test_id("stMain")
    upload(page, source)
    expect(main).to_contain_text(re.compile("77,291 statements.*589"))
    expect(main).to_contain_text("final status")

    go_to(page, "PD curves")
    page.get_by_role("link", name="Ratios: tables").click()
    settle(page)
    expect(main).to_contain_text("Net income / total assets")

    go_to(page, "PD curves")
    assert len(traces(page)) >= 6
    expect(main).to_contain_text(re.compile("falling", re.IGNORECASE))

    go_to(page, "Tune")
    page.get_by_role("slider", name="Capacity c").press("ArrowRight")
    expect(main).to_contain_text(re.compile(r"c = 20,000 the SVM's .* in \d+ of 100 resamples"))
    assert {"SVM", "Logit"} <= {name for _, name in traces(page)}
    assert traces(page, 2)[0][0] == "heatmap"
    page.get_by_role("button", name="Find the best").click()
    expect(main).to_contain_text("c = 12,000 the SVM's")
    page.get_by_role("button", name="Use this model").click()
    expect(main).to_contain_text(re.compile(r"In use: SVM \(monotone.* Out-of-sample AR 7\d\.\d%"))

    go_to(page, "PD map")
    for view in ("Two ratios alone", "Slice through the full model"):
        page.get_by_text(view).click()
        settle(page)
        names = " ".join(name for _, name in traces(page))
        assert all(word in names for word in ("SVM", "Solvent", "Defaulted")), names
        # With all other ratios at their medians, Logit may stay below the average PD.
        assert "Logit" in names or ("Slice" in view and "Logit does not reach" in main.inner_text())

    go_to(page, "Ratings")
    with page.expect_download() as download:
        click(page, "Export Excel workbook")
    download.value.save_as(tmp_path / "ratings.xlsx")
    sheets = pd.read_excel(tmp_path / "ratings.xlsx", sheet_name=None, engine="calamine")

    raw, rated = pd.read_csv(source), sheets["All statements"]
    last = raw.year == raw.groupby("company_name").year.transform("max")
    raw = raw.assign(failed=last & (raw.status_label == "failed"), Period=raw.year)
    both = raw.merge(
        rated.astype({"Period": int}), left_on=["company_name", "Period"], right_on=["ID", "Period"]
    )
    assert len(both) == len(rated) == 77_291
    assert both["PD"].between(0, 1, inclusive="neither").all()
    assert both["PD"].mean() == pytest.approx(589 / 77_291, rel=0.05)
    assert roc_auc_score(both.failed, both["PD"]) > 0.85
    assert both["Model class"].nunique() >= 6
    assert len(sheets["Firm ratings"]) == (raw.year == 2018).sum()
