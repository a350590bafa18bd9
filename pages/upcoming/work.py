"""What each screen computes when it opens, with its controls as the analyst left them."""

from concurrent.futures import CancelledError

from core.rating.book import Book
from core.rating.model import RatingModel
from core.rating.spec import ModelSpec
from core.statements import Statements
from core.studies.fitted.monotone import fitted_svm
from pages.data.components.data_check import data_check
from pages.data.components.whole_curves import whole_curves
from pages.model.components.contenders import choose_contenders, resampled_contenders
from pages.model.components.fitted_map import choose_map, fitted_map
from pages.model.components.svm_controls import tuning_sample, tuning_study
from pages.portfolio.components.firm.choice import last_subject
from pages.portfolio.components.pack_inputs import (
    choose_appendix,
    current_figures,
    current_pack_inputs,
    made_sections,
    preview,
    previewed,
    with_scenarios,
)
from pages.portfolio.components.review import current_review
from pages.portfolio.components.scope import scoped_portfolio
from pages.portfolio.components.stress.scenario import prepare_first_stress
from pages.portfolio.components.validation import chosen_study
from pages.state.jobs import compute
from pages.state.pending_fits import pending_fit
from pages.state.session import current_project
from pages.widgets.beside_starter import starter_comparison
from pages.widgets.prerequisites import fitted_model, has_defaults_to_learn, is_outdated, rated_book


def _labelled() -> Statements:
    if (statements := current_project().statements) is None or not has_defaults_to_learn():
        raise CancelledError
    return statements


def _rated(model: RatingModel | None, statements: Statements | None) -> Book:
    if model is None or statements is None or pending_fit(current_project()):
        raise CancelledError
    return rated_book(model, statements)


def _book() -> Book:
    project = current_project()
    return _rated(project.approved_model or project.model, project.book)


def check() -> None:
    if (statements := current_project().statements) is not None:
        data_check(statements)


def watch() -> None:
    project = current_project()
    if not project.manifest.models and not pending_fit(project):
        fitted_model(_labelled(), ModelSpec())  # the draft that the first rating asks for
    current_review(scoped_portfolio(_book(), None))


def ratings() -> None:
    current_figures(scoped_portfolio(_book(), None))


def firm() -> None:
    subject = last_subject(_book())
    subject.neighbourhood()
    subject.explanation()


def stress() -> None:
    prepare_first_stress(scoped_portfolio(_book(), None))


def pack() -> None:
    preview(with_scenarios(current_pack_inputs(_book())), previewed(choose_appendix(None), None))


def appendix() -> None:
    made_sections(with_scenarios(current_pack_inputs(_book())), choose_appendix(None))


def curves() -> None:
    whole_curves(_labelled())


def tune() -> None:
    """The sliders open at the current model's settings."""
    statements, project = _labelled(), current_project()
    asked, model = project.recall("model.variables", []), project.model
    tuning_sample(statements, asked)
    if model is not None and not is_outdated(model) and (svm := fitted_svm(model.scorer)):
        settings = svm.settings_in_force
        study = tuning_study(statements, asked, settings)
        compute("tune.ahead", (study, settings), lambda _: study.compare(settings.r, settings.c))


def compare() -> None:
    statements = _labelled()
    resampled_contenders(statements, *choose_contenders(statements, None, None), None)


def pd_map() -> None:
    statements = _labelled()
    fitted_map(statements, choose_map(statements, False, None))


def validation() -> None:
    project = current_project()
    book = _rated(project.model, project.book if project.portfolio is None else project.portfolio)
    chosen_study(book)
    starter_comparison(book)


BY_ROUTE = {
    "check": check,
    "watch": watch,
    "ratings": ratings,
    "firm": firm,
    "stress": stress,
    "pack": pack,
    "appendix": appendix,
    "curves": curves,
    "tune": tune,
    "compare": compare,
    "map": pd_map,
    "validation": validation,
}
