"""What the pack, the workbook and the slides are made from, as the project stands."""

from dataclasses import replace
from datetime import date
from typing import Any

from core.borrower.scenarios import SCENARIOS_KEY, book_scenarios, read_scenarios
from core.portfolio.scope import Portfolio
from core.portfolio.stress import STRESS_KEY, read_stress_scenarios
from core.rating.book import Book
from core.reports.book_figures import BookFigures
from core.reports.document import Section
from core.reports.pack.build import APPENDIX, BODY, SECTIONS, pack_html, pack_section
from core.reports.pack.inputs import DEFAULT_TITLE, PackInputs
from core.storage.project import Project
from pages.portfolio.components.loan_terms import kept_loss_settings
from pages.portfolio.components.review import current_review
from pages.portfolio.components.scope import scoped_portfolio
from pages.portfolio.components.stress.cycle import current_cycle, kept_weights
from pages.portfolio.components.stress.distribution import CORRELATION
from pages.portfolio.components.validation import chosen_study, saved_thresholds
from pages.state import controls
from pages.state.jobs import compute
from pages.state.session import current_project

LOGO = "pack.logo"
SLOW_SECTIONS = ("variables", "tuning", "map", "comparison", "calibration")
"""These depend on the model and the files alone, so they are made once."""


def current_figures(portfolio: Portfolio) -> BookFigures:
    """The same object while nothing changes, so that what it has worked out is kept."""
    review, recall = current_review(portfolio), current_project().recall
    settings, stresses, cycle = kept_loss_settings(), recall(STRESS_KEY), current_cycle(portfolio)
    bad_years = cycle, kept_weights(cycle), recall(CORRELATION)
    return compute(
        "pack.figures",
        (review, cycle, repr((settings, stresses, bad_years[1:]))),
        lambda _: BookFigures(review, settings, read_stress_scenarios(stresses), *bad_years),
    )


def current_pack_inputs(book: Book, where: Any = None) -> PackInputs:
    """Draws the choices of portfolio and validation sample in `where`, if given."""
    figures = current_figures(scoped_portfolio(book, where))
    study, others = chosen_study(book, where), current_project().statements
    return PackInputs(figures, study, saved_thresholds(), other_statements=others)


def with_texts(inputs: PackInputs, project: Project) -> PackInputs:
    """It needs no session, so a download can call it."""
    return replace(
        inputs,
        title=project.recall("pack.title", "").strip() or DEFAULT_TITLE,
        comment=project.recall("pack.comment", ""),
        own_decisions=tuple(project.recall("pack.decisions", "").splitlines()),
        logo=project.recall(LOGO, ""),
    )


def model_and_data(inputs: PackInputs) -> tuple:
    """The key of results that depend on the model and the files alone."""
    whole = inputs.summary.portfolio.whole
    return whole.key, whole.statements.title, inputs.training is not None


def everything_but_texts(inputs: PackInputs) -> tuple:
    """The key of results that also depend on the review, the scenarios and the validation."""
    scenarios = repr(current_project().recall(SCENARIOS_KEY))
    return model_and_data(inputs), inputs.figures, inputs.study, repr(inputs.thresholds), scenarios


def with_scenarios(inputs: PackInputs) -> PackInputs:
    """With the firms' saved scenarios, rated by the current model."""
    saved, whole = current_project().recall(SCENARIOS_KEY), inputs.review.book
    table = compute(
        "pack.firm-scenarios",
        (whole.key, repr(saved)),
        lambda _: book_scenarios(whole, read_scenarios(saved)),
        "Running the scenarios",
    )
    return replace(inputs, firm_scenarios=table)


def choose_appendix(where: Any) -> list[str]:
    project, titles = current_project(), {name: words for name, (words, _) in APPENDIX.items()}
    if not set(kept := project.recall("pack.sections", [])) <= set(titles):
        project.remember("pack.sections", [name for name in kept if name in titles])
    label = "Appendix on the model"
    return controls.select_many(label, titles, "pack.sections", list(titles), where)


def made_sections(inputs: PackInputs, appendix: list[str]) -> dict[str, Section | None]:
    def section(name: str) -> Section | None:
        key = model_and_data(inputs) if name in SLOW_SECTIONS else everything_but_texts(inputs)
        label = f"Making the section “{SECTIONS[name][0]}”"
        return compute(f"pack.{name}", key, lambda _: pack_section(inputs, name), label)

    return {name: section(name) for name in (*BODY, *appendix)}


def previewed(appendix: list[str], where: Any) -> list[str]:
    """The appendix takes most of the time, so the preview has it only on request."""
    label, key = "Preview the appendix too", "pack.preview.appendix"
    return appendix if appendix and controls.toggle(label, key, where=where) else []


def preview(inputs: PackInputs, appendix: list[str]) -> str:
    typed, sections = with_texts(inputs, current_project()), made_sections(inputs, appendix)
    texts = typed.title, typed.comment, typed.own_decisions, typed.logo, date.today()
    key = everything_but_texts(inputs), tuple(appendix), texts
    return compute("pack.preview", key, lambda _: pack_html(typed, sections).decode())
