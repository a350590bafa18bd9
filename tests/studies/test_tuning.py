import tracemalloc

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from core import SVM, fit_model, make_scorer
from core.rating.fitting import training_sample
from core.resampling.splits import bootstrap_splits
from core.scorers.svm.monotone.settings import MonotoneSettings
from core.scorers.svm.settings import SVMSettings, refined_settings
from core.studies.settings import best_settings, is_tuned_to, preset_settings, spec_for
from core.studies.tuning import C_GRID, R_GRID, TuningStudy, tuning_result

VARIABLES = ["NI/TA", "OK/TA", "CA/CL", "Sales-Growth"]


@pytest.mark.parametrize(
    "settings", [SVMSettings(2.5, 200.0), refined_settings(4), MonotoneSettings()]
)
def test_the_live_ars_are_those_of_the_estimator_on_the_same_resamples(demo, settings):
    sample = training_sample(demo, VARIABLES)
    result = tuning_result(sample, settings, resamples=3)
    given = vars(settings) if isinstance(settings, SVMSettings) else settings.as_parameters()

    def ars(scorer):
        return [
            2 * roc_auc_score(sample.y[test], fitted.decision_function(sample.X.iloc[test])) - 1
            for train, test in bootstrap_splits(sample.y, sample.firms, 3)
            for fitted in [scorer.fit(*sample.take(train))]
        ]

    np.testing.assert_allclose(result.ars, ars(SVM(**given)), atol=0.004)
    np.testing.assert_allclose(result.logit_ars, ars(make_scorer("logit")), atol=1e-9)
    corner = ars(SVM(**given | {"r": R_GRID[2], "c": C_GRID[6]}))
    assert result.surface.iloc[2, 6] == pytest.approx(np.median(corner), abs=0.004)
    assert result.share_done == 1
    assert f"in {(result.ars > result.logit_ars).sum()} of 3 resamples" in result.sentence()


@pytest.mark.parametrize("family", [SVMSettings(), MonotoneSettings(prune=False, pairs=0)])
def test_using_the_best_setting_fits_that_setting_with_an_unflattered_ar(demo, family):
    best = best_settings(training_sample(demo, VARIABLES), family)
    model = fit_model(demo, spec_for(best, VARIABLES, 4, is_best=True, selected=False))
    assert model.scorer.settings_in_force == best
    assert is_tuned_to(model, best, VARIABLES)
    assert "optimistic" not in model.development.basis


def test_settings_picked_by_hand_are_marked_and_a_papers_are_not():
    by_hand = spec_for(SVMSettings(3.0, 50.0), [], 8, is_best=False, selected=False)
    paper = spec_for(preset_settings("moro2011", 8), [], 8, is_best=False, selected=False)
    assert by_hand.chosen_on_data
    assert (paper.preset, paper.chosen_on_data) == ("moro2011", False)


@pytest.mark.parametrize("family", [SVMSettings(), MonotoneSettings()])
def test_a_new_study_knows_the_memory_that_it_will_take(demo, family):
    sample = training_sample(demo, demo.default_variables)
    TuningStudy(sample, family, resamples=1).compare(5.0, 10.0)  # imports and compiled code
    tracemalloc.start()
    try:
        study = TuningStudy(sample, family, resamples=4)
        foreseen = study.nbytes
        study.compare(5.0, 10.0)
        taken = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert 0.5 * foreseen < taken < 1.3 * foreseen


def test_a_settings_figures_do_not_depend_on_the_curves_drawn_before(demo):
    sample = training_sample(demo, VARIABLES)
    direct, after_a_curve = (TuningStudy(sample, SVMSettings(), resamples=12) for _ in range(2))
    list(after_a_curve.fill([5.0], C_GRID, 12))
    for c in C_GRID[-4:]:
        direct.compare(5.0, c)
        after_a_curve.compare(5.0, c)
        np.testing.assert_array_equal(after_a_curve.ars(5.0, c), direct.ars(5.0, c))
        assert after_a_curve.sentence(5.0, c) == direct.sentence(5.0, c)
