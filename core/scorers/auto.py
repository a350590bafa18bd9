"""The best of several models, chosen by cross-validation."""

from copy import copy

import numpy as np
import pandas as pd
from sklearn.base import clone

from core.arrays import Flags, Floats
from core.formatting import format_ar
from core.metrics.discrimination import Estimate, accuracy_ratio, ar_difference
from core.progress import Progress, silent, stage
from core.resampling.choosing import scores_as_chosen
from core.resampling.evaluation import (
    FOLD_ERROR_FACTOR,
    FOLDS,
    CrossValidated,
    Sample,
    cross_validated_ar,
)
from core.resampling.splits import firm_folds
from core.scorers.base import Scorer
from core.scorers.blend import blended
from core.scorers.registry import make_scorer, model_kind
from core.scorers.svm.choice import MONOTONE

STAGES = {"logit": (0.0, 0.05), MONOTONE: (0.05, 0.1), "svm": (0.1, 0.6), "boosting": (0.6, 1.0)}
"""The candidates that need fitting, simplest first, with their part of the progress."""
MOST_GIVEN_UP = 0.01
"""However noisy the data, simplicity is not bought with more AR than this."""
DEFAULTS_PER_COEFFICIENT = 5
"""With fewer, Logit follows noise, and the SVM with its penalty is the simpler model."""


def _label(name: str) -> str:
    return "Monotone SVM" if name == MONOTONE else model_kind(name).label


def choose(y: Flags, scores: dict[str, Floats], variables: int) -> tuple[str, str]:
    """The simplest candidate that is level with the best, and the reason in a sentence."""
    order, aside = list(scores), ""
    if np.bincount(y).min() < DEFAULTS_PER_COEFFICIENT * variables:
        order.sort(key=lambda name: name not in (MONOTONE, "svm"))
        aside = " With so few defaults for each variable, the SVM counts as simpler than Logit."
    name, reason = _simplest_of_the_best(y, {name: scores[name] for name in order})
    return name, reason + aside


def _simplest_of_the_best(y: Flags, scores: dict[str, Floats]) -> tuple[str, str]:
    ars = {name: accuracy_ratio(y, candidate) for name, candidate in scores.items()}
    best = max(ars, key=ars.__getitem__)
    simplest = next(iter(scores))
    # Boosting is no easier to explain than the blend, so nothing is given up for it.
    simpler = [name for name in list(scores)[: list(scores).index(best)] if name != "boosting"]
    if not cross_validated_ar(y, scores[best]).low > 0:
        return simplest, "No model is clearly better than chance, so the simplest is kept."
    for name in simpler:
        gap = ar_difference(y, scores[best], scores[name])
        if gap.value <= min(gap.error * FOLD_ERROR_FACTOR, MOST_GIVEN_UP):
            return name, (
                f"It is simpler than {_label(best)} and only {100 * gap.value:.1f} "
                "points of AR behind it, which is within the noise."
            )
    reason = f"It has the highest cross-validated AR, {format_ar(ars[best])}"
    if not simpler:
        return best, f"{reason}, and is the simplest."
    lead = min(ars[best] - ars[name] for name in simpler)
    return best, f"{reason}, and leads every simpler model by at least {100 * lead:.1f} points."


class Auto(Scorer):
    """Logit, the monotone or the free SVM, boosting, or the blend of the last two.

    The simplest that is level with the best is taken. `prune` goes to the monotone SVM.
    """

    def __init__(self, seed: int = 0, prune: bool = True) -> None:
        self.seed = seed
        self.prune = prune

    @property
    def holds_gil(self) -> bool:
        return False

    def settled(self) -> Scorer:
        return self.winner_.settled() if hasattr(self, "winner_") else clone(self)

    def directions(self) -> Floats:
        return self.winner_.directions()

    def flat_ends(self) -> Floats:
        return self.winner_.flat_ends()

    def settings(self) -> dict:
        if self.chosen_ == MONOTONE:
            return {"chosen": "svm", "monotone": True, "seed": self.seed}
        return {"chosen": self.chosen_, "seed": self.seed}

    def narrowed(self) -> "Auto":
        narrow = copy(self)
        narrow.winner_ = self.winner_.narrowed()
        return narrow._take_shape_of(narrow.winner_)

    def remarks(self) -> list[str]:
        return [
            f"Chosen: {_label(self.chosen_)}. {self.reason_}",
            *self.winner_.remarks(),
        ]

    def leaderboard(self) -> pd.DataFrame:
        """The candidates' cross-validated ARs, on the same folds."""
        ars = {name: Estimate(*pair) for name, pair in self.candidates_.items()}
        top = max(ar.value for ar in ars.values())
        rows = [
            (_label(name), ar.value, ar.low, ar.high, top - ar.value, self._verdict(name))
            for name, ar in sorted(ars.items(), key=lambda entry: -entry[1].value)
        ]
        columns = ["Model", "AR", "95% from", "95% to", "Behind the best", "Verdict"]
        return pd.DataFrame(rows, columns=columns)

    def _verdict(self, name: str) -> str:
        if name == self.chosen_:
            return "Chosen"
        ahead = self.candidates_[name][0] > self.candidates_[self.chosen_][0]
        return "Ahead, but within the noise" if ahead else "Less accurate"

    def fit_and_cross_validate(
        self, sample: Sample, seed: int = 0, progress: Progress = silent
    ) -> CrossValidated:
        """Each fold is scored by the model that the other folds choose, not by the winner."""
        fitted = clone(self)
        results = fitted._compete(sample, seed, progress)
        scores = {name: result.scores for name, result in results.items()}
        splits, count = firm_folds(sample.y, sample.firms, FOLDS, seed), sample.X.shape[1]
        honest = scores_as_chosen(
            sample.y, scores, splits, lambda y, s: choose(y, s, count)[0], fitted.chosen_
        )
        return CrossValidated(fitted, honest, results[fitted.chosen_].folds)

    def _candidate(self, name: str) -> Scorer:
        if name in (MONOTONE, "svm"):
            return make_scorer("svm", self.seed, monotone=name == MONOTONE, prune=self.prune)
        return make_scorer(name, self.seed)

    def _compete(self, sample: Sample, seed: int, progress: Progress) -> dict[str, CrossValidated]:
        results = {}
        for name, span in STAGES.items():
            part = stage(progress, *span, step=f"Trying {_label(name)}")
            results[name] = self._candidate(name).fit_and_cross_validate(sample, seed, part)
        results["blend"] = blended([results["svm"], results["boosting"]], sample, self.seed)
        scores = {name: result.scores for name, result in results.items()}
        estimates = {name: cross_validated_ar(sample.y, s) for name, s in scores.items()}
        self.candidates_ = {name: [ar.value, ar.error] for name, ar in estimates.items()}
        self.chosen_, self.reason_ = choose(sample.y, scores, sample.X.shape[1])
        self.winner_ = results[self.chosen_].fitted
        self._take_shape_of(self.winner_)
        return results

    def _fit_raw(self, sample: Sample) -> None:
        self._compete(sample, self.seed, silent)

    def _score_raw(self, X: Floats) -> Floats:
        return self.winner_._score_raw(X)
