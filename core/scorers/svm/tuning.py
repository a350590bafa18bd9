"""The search for the SVM's settings, on training rows alone."""

import math
from collections.abc import Callable

from core.resampling.evaluation import Sample
from core.scorers.svm.settings import SVMSettings


def tune(
    sample: Sample, given: dict[str, float], preparation: str, kernel: Callable, seed: int
) -> SVMSettings:
    return SVMSettings(**{"r": math.sqrt(sample.X.shape[1]), "c": 100.0, **given})
