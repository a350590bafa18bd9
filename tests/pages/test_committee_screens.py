import pytest

from core import fit_model, read_statements
from core.borrower.scenarios import SCENARIOS_KEY, Scenario
from core.portfolio.stress import STRESS_KEY, StressScenario
from core.statements.demo import demo_table
from pages.widgets import display
from tests.reports.reading import QUICK, Page, records, workbook_of

SHORT_PACK = {"pack.sections": ["ratings", "validation"]}


@pytest.fixture(scope="module")
def model(demo):
    return fit_model(demo, QUICK)


@pytest.fixture
def downloads(monkeypatch):
    """What each download button would give, by its file's name."""
    offered = {}
    monkeypatch.setattr(
        display.st, "download_button", lambda _, data, name, **__: offered.update({name: data})
    )
    return offered


def said(app):
    texts = [element.value for element in (*app.markdown, *app.caption, *app.header)]
    return " ".join(texts).replace("\\", "")


def test_screen_workbook_and_pack_give_the_same_figures(open_screen, demo, model, downloads):
    app = open_screen("portfolio/ratings", demo, model, settings=SHORT_PACK)
    ratings, on_screen = said(app), app.dataframe[0].value
    validation = said(app.switch_page("pages/portfolio/validation.py").run())
    assert not app.switch_page("pages/portfolio/pack.py").run().exception
    page = Page(downloads["committee-pack.html"]())
    workbook = workbook_of(downloads["committee-pack.xlsx"]())
    summary = dict(workbook["Summary"].values)

    average = model.rate(demo)["pd"][demo.rows["year"] == 2023].mean()
    assert summary["Average PD"] == pytest.approx(average)
    assert page.after("Average PD") == f"{average:.2%}"
    assert f"average PD of {average:.2%}" in ratings
    counts = [row["Firms"] for row in records(workbook["Class distribution"])]
    assert counts == list(on_screen["Firms"])
    by_class = page.texts[page.texts.index("By the model's class") :]
    filled = on_screen[on_screen["Firms"] > 0]
    assert [int(by_class[by_class.index(name) + 1]) for name in filled["Class"]] == list(
        filled["Firms"]
    )
    ar = f"AR {summary['Validation AR']:.1%}"
    assert ar in validation
    assert ar in page.after("Discriminatory power")
    assert "built afresh" in summary["Validation"]


def test_saved_scenarios_go_into_the_pack(open_screen, demo, model, downloads):
    firm, period = demo.rows.loc[0, ["id", "period"]]
    loan = Scenario(name="New loan", firm=firm, period=period, moves={"borrow": 5000.0})
    settings = {
        "pack.sections": ["scenarios"],
        SCENARIOS_KEY: [loan.model_dump()],
        STRESS_KEY: [StressScenario(name="Recession", pd_factor=2).model_dump()],
    }
    open_screen("portfolio/pack", demo, model, settings=settings)
    page = Page(downloads["committee-pack.html"]())
    average = model.rate(demo)["pd"][demo.rows["year"] == 2023].mean()
    assert page.after("Average PD × 2") == f"{2 * average:.2%}"
    assert "5,000" in page.after("New loan")


def test_a_book_without_labels_is_rated(open_screen, demo, model, downloads):
    second = read_statements(demo_table(50, 9).drop(columns=["Default", "Year"]))
    app = open_screen("portfolio/ratings", demo, model, book=second)
    assert "Defaults" not in app.dataframe[0].value
    assert downloads["ratings.csv"]().count(b"\n") == second.rows["id"].nunique() + 1
    assert not app.switch_page("pages/portfolio/validation.py").run().exception
    assert "No outcomes are known" in said(app)
    assert not app.switch_page("pages/portfolio/presentation.py").run().exception
    app.session_state["slide.number"] = 99
    next(button for button in app.run().button if button.label == "Back").click().run()
    assert "No outcomes are known" in said(app)


def test_search_and_scope(open_screen, demo, model):
    app = open_screen("portfolio/ratings", demo, model)
    next(box for box in app.selectbox if box.label == "Portfolio").set_value("all").run()
    assert "4,000 statements" in said(app)
    app.text_input("ratings.search").set_value("synth-000007").run()
    assert len(app.dataframe[1].value) == (demo.rows["id"] == "SYNTH-000007").sum()


def test_thresholds_move_the_lights_and_crossed_ones_are_refused(open_screen, demo, model):
    app = open_screen("portfolio/validation", demo, model)
    app.number_input("validation.ar.amber").set_value(0.99).run()
    app.number_input("validation.ar.red").set_value(0.98).run()
    assert "The model ranks firms poorly" in said(app)
    app.number_input("validation.ar.red").set_value(1.0).run()
    assert "red before amber" in app.error[0].value


def test_the_presentation_shows_one_slide_at_a_time(open_screen, demo, model):
    app = open_screen("portfolio/presentation", demo, model)
    titles = [app.header[0].value]
    while not (forward := next(b for b in app.button if b.label == "Next")).disabled:
        assert not forward.click().run().exception
        (header,) = app.header
        titles.append(header.value)
    assert len(set(titles)) == len(titles) >= 9
    assert "expected loss" in titles[0]
    assert "decision" in titles[-1]


def test_the_preview_waits_for_no_appendix_but_the_download_has_it(
    open_screen, demo, model, downloads
):
    app = open_screen("portfolio/pack", demo, model, settings={"pack.sections": ["limits"]})
    assert "job.pack.limits" not in app.session_state
    assert "Limits of the model" not in app.get("iframe")[0].proto.srcdoc
    assert "Limits of the model" in Page(downloads["committee-pack.html"]()).text
    app.toggle("pack.preview.appendix").set_value(True).run()
    assert "Limits of the model" in app.get("iframe")[0].proto.srcdoc
