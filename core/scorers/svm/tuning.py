"""The search for the SVM's settings, by cross-validation within the training rows."""

import math
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from core.arrays import Flags, Floats
from core.metrics.discrimination import accuracy_ratio
from core.resampling.evaluation import Sample
from core.resampling.parallel import thread_map
from core.resampling.search import weigh_steps
from core.resampling.splits import firm_folds, steady_sample
from core.scorers.preparation import Preparation
from core.scorers.svm.choice import FREE, MONOTONE
from core.scorers.svm.monotone.fitting import PreparedSplit
from core.scorers.svm.monotone.settings import MonotoneSettings
from core.scorers.svm.settings import SVMSettings, effective_size, refined_settings
from core.scorers.svm.space import additive_kernel, held_out_scores, learn_space

FOLDS = 3
TUNING_DEFAULTS, TUNING_SOLVENT = 700, 1500
FEWEST_DEFAULTS = 20
"""With fewer, a search would follow noise, and the starting point is kept."""
CAPACITY_PER_FIRM = np.array([0.03, 0.1, 0.3, 1, 3, 10, 30])
"""The values of c to try, per firm of the sample's effective size."""
CAPACITY_GROWTH = 0.8
"""The best c grows with the sample's effective size, to about this power."""
LEAST_SHRINKAGE = 0.02
R_RANGE = (0.05, 200)
KERNEL_HURDLE = 2
"""In units of noise. No kernel lies between two, so a change must be beyond doubt."""


class _Outcome(NamedTuple):
    settings: SVMSettings
    """Between the settings tried."""
    best_tried: SVMSettings
    trials: "_Trials"


class Search:
    """Trials on one sample. What has been tried once is not tried again."""

    def __init__(self, sample: Sample, seed: int) -> None:
        self._sample = sample
        self._trials = cache(lambda preparation, c: _Trials(sample, preparation, c, seed))

    @cached_property
    def _fewest(self) -> int:
        return min(len(np.unique(self._sample.firms[self._sample.y == k])) for k in (0, 1))

    @property
    def is_possible(self) -> bool:
        return self._fewest >= FEWEST_DEFAULTS

    def tune(self, given: dict[str, Any]) -> SVMSettings:
        """The free kernel's settings for all of the sample, with those in `given` held fixed."""
        if not self.is_possible:
            return _rounded(self._start(given), given)
        return _rounded(self._explore(given).settings, given)

    def scores_of_both_kinds(self, given: dict[str, Any]) -> tuple[Flags, dict[str, Floats]]:
        """Flags, and held-out ranks from the best free kernel and the `given` monotone SVM."""
        _, best, trials = self._explore({})
        at, part = int(trials.ar_by_capacity(best).argmax()), trials.part
        X, names = part.X.to_numpy(np.float64), [str(name) for name in part.X.columns]
        ranks = {kind: np.empty(len(X)) for kind in (MONOTONE, FREE)}
        for (train, test), free in zip(trials.splits[:FOLDS], trials.scores(best), strict=False):
            settings = MonotoneSettings.of(given, part.y[train])
            split = PreparedSplit(X[train], part.y[train], X[test], names, settings)
            (held,) = split.held_out_scores(settings.r, [settings.c])
            for kind, scores in ((MONOTONE, held), (FREE, free[at])):
                ranks[kind][test] = np.sort(scores).searchsorted(scores) / len(test)
        return part.y, ranks

    def _start(self, given: dict[str, Any]) -> SVMSettings:
        variables = self._sample.X.shape[1]
        start = (
            refined_settings(variables) if _is_free(given) else SVMSettings(math.sqrt(variables))
        )
        return replace(replace(start, c=2 * effective_size(self._sample.y)), **given)

    def _explore(self, given: dict[str, Any]) -> _Outcome:
        """Each setting is tried from the same start, and their effects are taken to add up."""
        start = self._start(given)
        trials = self._trials(start.preparation, given.get("c"))
        noise = 0.08 / math.sqrt(min(self._fewest, TUNING_DEFAULTS))
        if _is_free(given) and "kernel" not in given:
            gaussian = replace(start, kernel="gaussian")
            if trials.best_ar(gaussian) > trials.best_ar(start) + KERNEL_HURDLE * noise:
                start = gaussian
        at_start = trials.ar_by_capacity(start)
        settled, ars, tried = start, at_start, [start]
        for name, (factor, reach) in _axes(start, given).items():
            at = partial(_stepped, start, name, factor)
            weights = weigh_steps(at, trials.best_ar, reach, noise)
            settled = _stepped(settled, name, factor, sum(k * w for k, w in weights.items()))
            ars = ars + sum(w * trials.ar_by_capacity(at(k)) for k, w in weights.items()) - at_start
            tried += map(at, weights)
        settled = replace(settled, c=trials.best_capacity(ars, noise))
        return _Outcome(settled, max(tried, key=trials.best_ar), trials)


def _is_free(given: dict[str, Any]) -> bool:
    return "r" not in given and "c" not in given


def _axes(start: SVMSettings, given: dict[str, Any]) -> dict[str, tuple[float, list[int]]]:
    """For each setting to search: the factor of one step, and the last step either way."""
    axes = {}
    if _is_free(given) and "shrinkage" not in given:
        axes["shrinkage"] = LEAST_SHRINKAGE / start.shrinkage, [1]
    if "r" not in given:
        axes["r"] = 2, [int(math.log2(end / start.r)) for end in R_RANGE]
    return axes


def _stepped(settings: SVMSettings, name: str, factor: float, steps: float) -> SVMSettings:
    return replace(settings, **{name: getattr(settings, name) * factor**steps})


def _rounded(settings: SVMSettings, given: dict[str, Any]) -> SVMSettings:
    """Two digits are all that the search can tell, and all that an analyst needs to quote."""
    rounded: dict[str, Any] = {
        name: float(f"{getattr(settings, name):.2g}") for name in ("r", "c", "shrinkage")
    }
    return replace(settings, **rounded | given)


class _Trials:
    """Folds of a class-balanced part of the sample, on which settings are tried."""

    def __init__(self, sample: Sample, preparation: str, c: float | None, seed: int) -> None:
        part = sample.take(steady_sample(sample.y, sample.firms, TUNING_DEFAULTS, TUNING_SOLVENT))
        typical = np.random.default_rng(seed).permutation(len(sample.y))[:20_000]
        # The part and its folds follow from the firms: a new draw would move c by chance.
        # Preparation never sees a label, so the folds can share it.
        Z = Preparation(preparation).fit(sample.X.iloc[typical]).transform(part.X)
        repeats = min(4, max(1, 1200 // len(Z)))  # small samples are noisy, and cheap
        splits = [s for k in range(repeats) for s in firm_folds(part.y, part.firms, FOLDS, 1 + k)]
        self.part, self.splits = part, splits
        self._scores: dict[SVMSettings, list[np.ndarray]] = {}
        self.folds = [(Z[s.train], part.y[s.train], Z[s.test], part.y[s.test]) for s in splits]
        size = effective_size(self.folds[0][1])
        self.growth = (effective_size(sample.y) / size) ** CAPACITY_GROWTH
        self.capacities = size * CAPACITY_PER_FIRM if c is None else np.array([c / self.growth])
        self._space = cache(lambda k, settings: learn_space(*self.folds[k][:2], settings))
        self._additive: dict[tuple, np.ndarray | None] = {}

    def scores(self, settings: SVMSettings) -> list[np.ndarray]:
        """For each fold, its test rows' scores at each capacity."""

        def fold_scores(k: int) -> np.ndarray:
            train, y, test, _ = self.folds[k]
            # The space does not depend on r, nor the additive part on the smooth kernel at all.
            kernel = "gaussian" if settings.kernel == "exponential" else settings.kernel
            space = self._space(k, replace(settings, r=1.0, kernel=kernel))
            if (key := (k, settings.additive, settings.relevance)) not in self._additive:
                self._additive[key] = additive_kernel(space, train, test)
            cs = list(self.capacities)
            return held_out_scores(space, train, y, test, settings, cs, self._additive[key])

        if settings not in self._scores:
            self._scores[settings] = thread_map(fold_scores, range(len(self.folds)))
        return self._scores[settings]

    def ar_by_capacity(self, settings: SVMSettings) -> np.ndarray:
        each = zip(self.folds, self.scores(settings), strict=True)
        ars = [[accuracy_ratio(fold[3], row) for row in scores] for fold, scores in each]
        return np.nan_to_num(ars).mean(0)

    def best_ar(self, settings: SVMSettings) -> float:
        return float(self.ar_by_capacity(settings).max())

    def best_capacity(self, ars: np.ndarray, noise: float) -> float:
        """The middle of the peak, which is steadier than its top, scaled to the full sample.

        Where noise hides the peak, the weights fall back on the middle of the usual range.
        """
        logs = np.log10(self.capacities)
        usual = -0.5 * ((logs - np.median(logs) - 0.3) / 0.8) ** 2
        weights = np.exp((ars - ars.max()) / noise + usual)
        return min(float(10 ** np.average(logs, weights=weights)) * self.growth, 1e6)
