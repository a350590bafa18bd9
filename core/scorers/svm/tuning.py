"""The search for the SVM's settings, by cross-validation within the training rows."""

import math
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from core.metrics.discrimination import accuracy_ratio
from core.resampling.evaluation import Sample
from core.resampling.parallel import thread_map
from core.resampling.search import Move, climb
from core.resampling.splits import firm_folds, sample_classes
from core.scorers.preparation import Preparation
from core.scorers.svm.settings import SVMSettings, effective_size, refined_settings
from core.scorers.svm.space import held_out_scores, learn_space

TUNING_DEFAULTS, TUNING_SOLVENT = 700, 1500
FEWEST_DEFAULTS = 20
"""With fewer, a search would follow noise, and the starting point is kept."""
CAPACITY_PER_FIRM = np.array([0.03, 0.1, 0.3, 1, 3, 10, 30])
"""The values of c to try, per firm of the sample's effective size."""
CAPACITY_GROWTH = 0.8
"""The best c grows with the sample's effective size, to about this power."""


def tune(sample: Sample, given: dict[str, Any], seed: int) -> SVMSettings:
    """Settings for all of `sample`, with those in `given` held fixed."""
    variables = sample.X.shape[1]
    free = "r" not in given and "c" not in given
    start = refined_settings(variables) if free else SVMSettings(r=math.sqrt(variables))
    start = replace(replace(start, c=2 * effective_size(sample.y)), **given)
    fewest = min(len(np.unique(sample.firms[sample.y == k])) for k in (0, 1))
    if fewest < FEWEST_DEFAULTS:
        return _rounded(start, given)
    trials = _Trials(sample, start.preparation, given.get("c"), seed)
    profile = cache(trials.ar_by_capacity)
    noise = 0.08 / math.sqrt(min(fewest, TUNING_DEFAULTS))
    best = climb(start, _axes(given, free), lambda settings: profile(settings).max(), noise)
    return _rounded(replace(best, c=trials.best_capacity(profile(best), noise)), given)


def _axes(given: dict[str, Any], free: bool) -> list[list[Move]]:
    def switch(name: str, value: Any) -> Move:
        return lambda s: None if getattr(s, name) == value else replace(s, **{name: value})

    def scale_r(factor: float) -> Move:
        return lambda s: replace(s, r=s.r * factor) if 0.05 < s.r * factor < 200 else None

    axes = {
        "shrinkage": [switch("shrinkage", 0.02)] if free else [],
        "kernel": [switch("kernel", "gaussian")] if free else [],
        "r": [scale_r(0.5), scale_r(2)],
    }
    return [moves for name, moves in axes.items() if name not in given]


def _rounded(settings: SVMSettings, given: dict[str, Any]) -> SVMSettings:
    """Two digits are all that the search can tell, and all that an analyst needs to quote."""
    rounded = replace(settings, r=float(f"{settings.r:.2g}"), c=float(f"{settings.c:.2g}"))
    return replace(rounded, **given)


class _Trials:
    """Folds of a class-balanced part of the sample, on which settings are tried."""

    def __init__(self, sample: Sample, preparation: str, c: float | None, seed: int) -> None:
        part = sample.take(sample_classes(sample.y, TUNING_DEFAULTS, TUNING_SOLVENT, seed))
        typical = np.random.default_rng(seed).permutation(len(sample.y))[:20_000]
        # Preparation never sees a label, so the folds can share it.
        Z = Preparation(preparation).fit(sample.X.iloc[typical]).transform(part.X)
        repeats = min(4, max(1, 1200 // len(Z)))  # small samples are noisy, and cheap
        splits = [s for k in range(repeats) for s in firm_folds(part.y, part.firms, 3, seed + k)]
        self.folds = [(Z[s.train], part.y[s.train], Z[s.test], part.y[s.test]) for s in splits]
        size = effective_size(self.folds[0][1])
        self.growth = (effective_size(sample.y) / size) ** CAPACITY_GROWTH
        self.capacities = size * CAPACITY_PER_FIRM if c is None else np.array([c / self.growth])
        self.space = cache(lambda k, settings: learn_space(*self.folds[k][:2], settings))

    def ar_by_capacity(self, settings: SVMSettings) -> np.ndarray:
        def fold_ars(k: int) -> list[float]:
            train, y, test, test_y = self.folds[k]
            space = self.space(k, replace(settings, r=1.0))
            scores = held_out_scores(space, train, y, test, settings, list(self.capacities))
            return [accuracy_ratio(test_y, row) for row in scores]

        ars = np.array(thread_map(fold_ars, range(len(self.folds))))
        return np.nan_to_num(ars).mean(0)

    def best_capacity(self, ars: np.ndarray, noise: float) -> float:
        """The middle of the peak, which is steadier than its top, scaled to the full sample.

        Where noise hides the peak, the weights fall back on the middle of the usual range.
        """
        logs = np.log10(self.capacities)
        usual = -0.5 * ((logs - np.median(logs) - 0.3) / 0.8) ** 2
        weights = np.exp((ars - ars.max()) / noise + usual)
        return min(float(10 ** np.average(logs, weights=weights)) * self.growth, 1e6)
