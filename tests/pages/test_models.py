from dataclasses import replace

import numpy as np
import pytest

from core import ModelSpec, fit_model
from core.resampling.splits import sample_classes
from core.scorers.registry import MODELS


@pytest.fixture(scope="module")
def sixty(demo):
    return demo.take(sample_classes(demo.defaults, 12, 48))


@pytest.fixture(scope="module")
def logit(sixty):
    return fit_model(sixty, ModelSpec(model="logit", variables=("NI/TA", "OK/TA")))


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception
    assert not app.error


def labels(app):
    return [button.label for button in app.button]


@pytest.mark.parametrize(
    ("name", "views"),
    [
        ("linear-svm", ["Coefficients", "Distances", "Against the kernel PD"]),
        ("additive-probit", ["Curves"]),
        ("altman", ["Zones"]),
        ("kernel", ["Settings in force"]),
        ("ssa", ["Distributions", "Density PD", "Seven classes", "Seed shares"]),
    ],
)
def test_each_view_draws_for_sixty_firms_and_one_ratio(open_screen, sixty, name, views):
    model, key = (
        fit_model(sixty, ModelSpec(model=name, variables=("NI/TA",))),
        f"models.{name}.view",
    )
    app = open_screen("model/models", sixty, model, settings={key: views[0]})
    assert len(app.selectbox(key="models.model").options) == len(MODELS)
    assert "only 12 defaults" in app.warning[0].value
    for view in views:
        if app.button_group(key=key).value != view:
            app.button_group(key=key).set_value(view).run()
        assert not app.exception, view
        assert not app.error, view
        assert app.get("plotly_chart") or app.dataframe


def test_the_screen_opens_on_the_current_model_and_a_preview_changes_nothing(
    open_screen, demo, demo_model
):
    app = open_screen("model/models", demo, demo_model)
    assert app.number_input(key="models.svm.r").value == 6
    assert "Use this model" not in labels(app)
    app.selectbox(key="models.model").set_value("altman").run()
    assert "Use this model" in labels(app)
    assert app.session_state["project"].model.spec.model == "svm"
    press(app, "Back to the current model")
    assert "Use this model" not in labels(app)


def test_a_preset_on_selected_variables_is_adopted_as_such(open_screen, sixty):
    svm = fit_model(sixty, ModelSpec(settings={"r": 3.0, "c": 3.0}))
    chosen = {"model.variables": ["NI/TA", "OK/TA"], "model.selection": ["OK/TA", "NI/TA"]}
    app = open_screen("model/models", sixty, svm, settings=chosen)
    app.selectbox(key="models.preset").set_value("haerdle2007").run()
    press(app, "Use this model")
    expected = ModelSpec(preset="haerdle2007", variables=("NI/TA", "OK/TA"), selected=True)
    assert app.session_state["project"].model.spec == expected
    assert "Use this model" not in labels(app)


def test_monotone_directions_start_from_the_catalogue(open_screen, sixty, logit):
    variables = {"model.variables": ["OK/TA", "TL/TA", "S/TA"]}
    app = open_screen("model/models", sixty, logit, settings=variables)
    app.selectbox(key="models.model").set_value("boosting").run()
    app.toggle(key="models.boosting.monotone").set_value(True).run()
    app.multiselect(key="models.boosting.monotone-1").select("S/TA").run()
    press(app, "Use this model")
    directions = {"TL/TA": 1, "OK/TA": -1, "S/TA": -1}
    assert app.session_state["project"].model.spec.settings == {"monotone": directions}
    assert "Use this model" not in labels(app)


def test_find_the_best_model_shows_the_leaderboard(open_screen, sixty, logit):
    app = open_screen("model/models", sixty, logit)
    press(app, "Find the best model")
    assert "Chosen" in app.dataframe[0].value["Verdict"].tolist()


def test_a_model_of_other_data_keeps_the_views_that_need_none(open_screen, demo, sixty):
    model = fit_model(sixty, ModelSpec(model="linear-svm"))
    unlabelled = replace(demo, rows=demo.rows.assign(default=np.nan))
    app = open_screen("model/models", unlabelled, model)
    assert not app.error
    views = app.button_group(key="models.linear-svm.view").options
    assert "Coefficients" in views
    assert "Against the kernel PD" not in views
