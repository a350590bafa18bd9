import pytest

from core import ModelSpec, fit_model
from core.rating.scales import SCALES
from core.resampling.splits import sample_classes


def current(app):
    assert not app.exception
    assert not app.error
    return app.session_state["project"].model


def test_a_balanced_sample_prompts_for_the_long_run_rate(open_screen, demo):
    balanced = demo.take(sample_classes(demo.defaults, 60, 60))
    model = fit_model(balanced, ModelSpec(model="logit", variables=("NI/TA",)))
    app = open_screen("model/calibration", balanced, model)
    assert "balanced sample" in app.warning[0].value
    app.number_input(key="calibration.rate").set_value(2.0).run()
    assert current(app).average_pd == 0.02
    assert not app.warning
    app.number_input(key="calibration.rate").set_value(None).run()
    assert current(app).average_pd == 0.5


@pytest.mark.parametrize(("method", "width"), [("rank", 0.02), ("window", 101)])
def test_the_papers_smoothers_and_their_widths(open_screen, demo, demo_model, method, width):
    app = open_screen("model/calibration", demo, demo_model, settings={"calibration.view": "steps"})
    app.selectbox(key="calibration.method").set_value(method).run()
    app.number_input(key=f"calibration.{method}").set_value(width).run()
    curve = current(app).calibration
    assert (curve.method, curve.bandwidth) == (method, width)


def test_a_derived_scale_stays_on_offer_after_a_switch(open_screen, demo, demo_model):
    view = {"calibration.view": "external"}
    app = open_screen("model/calibration", demo, demo_model, settings=view)
    next(b for b in app.button if "derived" in b.label).click().run()
    derived = current(app).scale
    assert derived.classes == ("A", "BBB", "BB", "B", "CCC")
    app.button_group(key="calibration.view").set_value("classes").run()
    app.selectbox(key="scale").set_value(SCALES["haerdle2007"].name).run()
    assert app.dataframe[0].value["Class"][0] == "A2 and above"
    app.selectbox(key="scale").set_value("7 equal slices of the score").run()
    assert current(app).scale.basis == "score"
    app.selectbox(key="scale").set_value(derived.name).run()
    assert current(app).scale == derived


def test_firms_under_the_collateral_bound_are_counted(open_screen, demo, demo_model):
    latest = demo_model.rate(demo).sort_values("period").groupby("id")["pd"].last()
    app = open_screen("model/calibration", demo, demo_model)
    assert f"**{(latest < 0.001).sum():,}** of {len(latest):,}" in app.markdown[-1].value
