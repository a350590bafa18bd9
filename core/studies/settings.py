"""Between the Tune screen's controls and a model's specification."""

import math
from collections.abc import Sequence
from dataclasses import asdict

from core.rating.model import RatingModel
from core.rating.spec import PRESETS, ModelSpec
from core.resampling.evaluation import Sample
from core.scorers.svm.settings import SVMSettings
from core.scorers.svm.tuning import tune

R_STOPS = (0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 15, 20, 30, 50, 100)
C_STOPS = (0.1, 0.2, 0.5, *(m * 10**e for e in range(5) for m in (1, 2, 3, 5)), 100_000)


def starting_settings(variables: int) -> SVMSettings:
    """The papers' kernel on percentiles, with r near the root of the number of variables."""
    r = min(R_STOPS, key=lambda stop: abs(math.log(stop**2 / variables)))
    return SVMSettings(r=float(r), c=100.0)


def preset_settings(preset: str, variables: int) -> SVMSettings:
    given = ModelSpec(preset=preset).scorer(variables).get_params()
    return SVMSettings(**{k: given[k] for k in asdict(SVMSettings()) if given[k] is not None})


def _held(preparation: str) -> dict[str, str]:
    """Percentiles leave the search its freedom; any other preparation is the analyst's wish."""
    return {} if preparation.endswith("percentiles") else {"preparation": preparation}


def best_settings(sample: Sample, preparation: str) -> SVMSettings:
    """What the default fit would settle on."""
    return tune(sample, _held(preparation), seed=0)


def is_tuned_to(model: RatingModel, settings: SVMSettings, variables: Sequence[str]) -> bool:
    """Whether this model is what the search arrives at, on these variables."""
    searched = model.spec.model == "svm" and not model.spec.preset and model.spec.seed == 0
    return (
        searched
        and model.spec.settings == _held(settings.preparation)
        and model.variables == list(variables)
        and asdict(settings).items() <= model.scorer.settings().items()
    )


def spec_for(
    settings: SVMSettings, variables: Sequence[str], count: int, is_best: bool, selected: bool
) -> ModelSpec:
    """The specification that gives an SVM with these settings, and an honest AR.

    For settings that `best_settings` found it names none, so that each fold searches anew.
    """
    base = ModelSpec(variables=tuple(variables), selected=selected)
    if is_best:
        return base.model_copy(update={"settings": _held(settings.preparation)})
    for preset in PRESETS:
        if settings == preset_settings(preset, count):
            return base.model_copy(update={"preset": preset})
    return base.model_copy(update={"settings": asdict(settings), "chosen_on_data": True})
