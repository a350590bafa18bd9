"""Out-of-sample scores of any estimator with `fit(X, y, groups)` and `decision_function(X)`."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.base import clone

from core.arrays import Floats, Rows
from core.metrics.discrimination import Estimate, ar_estimate
from core.progress import Progress, silent, stage
from core.resampling.parallel import parallel_map
from core.resampling.splits import Split, firm_folds, steady_sample

FOLDS = 5
# Beyond these counts more rows hardly change a fold's model; the final model still gets them all.
FOLD_DEFAULTS, FOLD_SOLVENT = 15_000, 30_000
SCORE_SCALE_ROWS = 10_000
FEW_ROWS = 5000
WILD_SHARE = 0.005
ALIKE_FACTOR = 1.8
"""Settings such as c that differ by less give much the same scores, once these are rescaled."""
# Folds share training rows, so their errors are correlated (Nadeau and Bengio's correction).
FOLD_ERROR_FACTOR = (1 + FOLDS / (FOLDS - 1)) ** 0.5


class Sample(NamedTuple):
    """Predictors, default flags and firm codes of the same rows."""

    X: pd.DataFrame
    y: NDArray[np.int8]
    firms: NDArray[np.int64]

    def take(self, rows: NDArray) -> "Sample":
        return Sample(self.X.iloc[rows], self.y[rows], self.firms[rows])


class ScoreScale(NamedTuple):
    """Where a model's scores lie and how far they spread, to compare them with another's."""

    centre: float
    spread: float

    @classmethod
    def of(cls, scores: Floats) -> "ScoreScale":
        """The median, and the mean distance from it.

        A range between quantiles would jump where one falls between the solvent firms and the
        defaulters that a model remembers.
        """
        low, centre, high = np.quantile(scores, [WILD_SHARE, 0.5, 1 - WILD_SHARE])
        spread = np.abs(scores.clip(low, high) - centre).mean()
        return cls(float(centre), float(spread or scores.std() or 1.0))

    def standardise(self, scores: Floats) -> Floats:
        return (scores - self.centre) / self.spread

    def restore(self, standard: Floats) -> Floats:
        return standard * self.spread + self.centre


def score_scale(fitted: Any, X: pd.DataFrame | NDArray) -> ScoreScale:
    """The score scale of a fitted model, from (a sample of) its training rows."""
    rows = np.random.default_rng(0).choice(len(X), min(len(X), SCORE_SCALE_ROWS), replace=False)
    return ScoreScale.of(fitted.decision_function(X.take(np.sort(rows), axis=0)))


def _fit(estimator: Any, sample: Sample) -> Any:
    return clone(estimator).fit(sample.X, sample.y, groups=sample.firms)


def _test_scores(estimator: Any, pair: tuple[Sample, pd.DataFrame]) -> Floats:
    return _fit(estimator, pair[0]).decision_function(pair[1])


def split_scores(
    estimator: Any, sample: Sample, splits: Sequence[Split], progress: Progress = silent
) -> list[Floats]:
    """For each split, the scores of its test rows from a fit on its training rows."""
    pairs = [(sample.take(split.train), sample.X.iloc[split.test]) for split in splits]
    return parallel_map(partial(_test_scores, estimator), pairs, progress, "Resampling")


class Fold(NamedTuple):
    """A model that never saw the firms of the `test` rows, and its scores of them."""

    scorer: Any
    test: Rows
    test_scores: Floats
    typical: Rows
    """A sample of the other rows."""
    typical_scores: Floats

    @property
    def scale(self) -> ScoreScale:
        return ScoreScale.of(self.typical_scores)

    @property
    def standard_scores(self) -> Floats:
        return self.scale.standardise(self.test_scores)


class CrossValidated(NamedTuple):
    fitted: Any
    """On all rows."""
    scores: Floats
    """Of every row, standardised, from a model that made no choice with the row's firm in view."""
    folds: list[Fold]


def _fit_fold(estimator: Any, sample: Sample, split: Split) -> Fold:
    y, firms = sample.y[split.train], sample.firms[split.train]
    kept = steady_sample(y, firms, FOLD_DEFAULTS, FOLD_SOLVENT)
    fitted = _fit(estimator, sample.take(split.train[kept]))
    typical = np.sort(np.random.default_rng(0).permutation(split.train)[:SCORE_SCALE_ROWS])
    test, usual = (fitted.decision_function(sample.X.iloc[rows]) for rows in (split.test, typical))
    return Fold(fitted, split.test, test, typical, usual)


def _fold_or_whole(estimator: Any, for_folds: Any, sample: Sample, split: Split | None) -> Any:
    return _fit(estimator, sample) if split is None else _fit_fold(for_folds, sample, split)


def pooled_scores(folds: Sequence[Fold]) -> Floats:
    """Each row's standardised score from the fold that left it out."""
    scores = np.concatenate([fold.standard_scores for fold in folds])
    return scores[np.argsort(np.concatenate([fold.test for fold in folds]))]


def fit_folds(
    estimator: Any, sample: Sample, splits: Sequence[Split], progress: Progress = silent
) -> list[Fold]:
    return parallel_map(partial(_fit_fold, estimator, sample), splits, progress, "Cross-validating")


def out_of_fold_scores(
    estimator: Any, sample: Sample, seed: int = 0, progress: Progress = silent, folds: int = FOLDS
) -> Floats:
    """A score for every row from a model that never saw its firm, standardised by its `ScoreScale`.

    An estimator that tunes itself does so afresh in each fold, so tuning flatters nothing.
    """
    splits = firm_folds(sample.y, sample.firms, folds, seed)
    return pooled_scores(fit_folds(estimator, sample, splits, progress))


def fit_with_folds(
    scorer: Any, sample: Sample, seed: int = 0, progress: Progress = silent, folds: int = FOLDS
) -> CrossValidated:
    """A copy of the scorer fitted on all rows, and one for each fold with the same solver."""
    splits = firm_folds(sample.y, sample.firms, folds, seed)
    for_folds = scorer.for_rows(len(sample.y))
    if len(sample.y) > 4 * FOLD_SOLVENT:  # one large fit wants all the cores to itself
        progress(0.0, "Fitting")
        fitted = _fit(scorer, sample)
        parts = fit_folds(for_folds, sample, splits, stage(progress, 0.5, 1))
    else:
        work = partial(_fold_or_whole, scorer, for_folds, sample)
        step = "Fitting and cross-validating"
        holds_gil = scorer.holds_gil and len(sample.y) <= FEW_ROWS
        fitted, *parts = parallel_map(work, [None, *splits], progress, step, holds_gil)
    return CrossValidated(fitted, pooled_scores(parts), parts)


def with_folds_alike(
    result: CrossValidated, sample: Sample, progress: Progress = silent
) -> CrossValidated:
    """With every fold that tuned its way to another model fitted again as the final one was.

    A calibration suits only the kind of model that it was learned on. The `scores` stay.
    """
    rows, folds = np.arange(len(sample.y)), list(result.folds)
    wanted = result.fitted.settled().for_rows(len(rows))
    unlike = [
        k
        for k, fold in enumerate(folds)
        if fold.scorer.variables_ != result.fitted.variables_
        or not _alike(fold.scorer.settled().get_params(False), wanted.get_params(False))
    ]
    splits = [Split(np.delete(rows, folds[k].test), folds[k].test) for k in unlike]
    for k, fold in zip(unlike, fit_folds(wanted, sample, splits, progress), strict=True):
        folds[k] = fold
    return result._replace(folds=folds)


def _alike(one: Any, other: Any) -> bool:
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(_alike(one[k], other[k]) for k in one)
    if isinstance(one, float) and isinstance(other, float) and one * other > 0:
        return 1 / ALIKE_FACTOR < one / other < ALIKE_FACTOR
    return bool(np.array_equal(one, other))


def cross_validated_ar(y: NDArray, scores: Floats) -> Estimate:
    """The AR of out-of-fold scores, with an error that allows for the folds' overlap."""
    plain = ar_estimate(y, scores)
    return Estimate(plain.value, plain.error * FOLD_ERROR_FACTOR)
