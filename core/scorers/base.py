"""What every scorer shares: checks, preparation, and scoring in blocks."""

from collections.abc import Collection
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.utils import Tags

from core.arrays import Flags, Floats
from core.progress import Progress, silent
from core.resampling.evaluation import CrossValidated, Sample, fit_with_folds
from core.resampling.parallel import one_blas_thread, row_blocks, thread_map
from core.scorers.inputs import (
    UnfittedError,
    firm_codes,
    scoring_table,
    training_table,
    two_classes,
)
from core.scorers.preparation import Preparation

SCORING_BLOCK = 16_384


class Scorer(ClassifierMixin, BaseEstimator):
    """Raw ratios in (NaN and inf allowed), one score out; higher is riskier.

    A subclass has a `preparation` parameter and writes `_fit` and `_score`, which see prepared
    ratios. One that needs the raw ratios or the firms overrides `_fit_raw` and `_score_raw`.

    A model file stores the parameters and every attribute that ends in `_`. Those may hold
    numbers, text, arrays, lists and dicts of them, a `Preparation` and registered scorers.
    Their names are therefore part of the file format.
    """

    preparation: str | None

    @property
    def holds_gil(self) -> bool:
        """Whether a fit on a few thousand rows is mostly Python, which threads only slow."""
        return True

    def fit(self, X: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None) -> Self:
        """Learn from labelled rows. Rows with the same `groups` code belong to one firm."""
        frame = training_table(X)
        classes, flags = two_classes(y, len(frame))
        firms = firm_codes(groups, len(frame))
        self.classes_, self.n_features_in_ = classes, frame.shape[1]
        self.variables_ = [str(name) for name in frame.columns]
        with one_blas_thread:
            self._fit_raw(Sample(frame, flags, firms))
        return self

    def decision_function(self, X: ArrayLike) -> Floats:
        """The score of each row. It does not depend on the other rows."""
        name = type(self).__name__
        if not self.__sklearn_is_fitted__():
            raise UnfittedError(f"This {name} is not fitted yet.", "Call fit first.")
        values = scoring_table(X, self.variables_, name)
        with one_blas_thread:
            blocks = row_blocks(len(values), SCORING_BLOCK)
            scores = thread_map(lambda rows: self._score_raw(values[rows]), blocks)
        return np.concatenate([np.empty(0), *scores])

    def predict(self, X: ArrayLike) -> NDArray:
        """The second of `classes_` where the score is positive, else the first."""
        risky = self.decision_function(X) > 0
        return self.classes_[risky.astype(int)]

    def fit_and_cross_validate(
        self, sample: Sample, seed: int = 0, progress: Progress = silent
    ) -> CrossValidated:
        """A copy fitted on all rows, the `out_of_fold_scores`, and the folds' models."""
        return fit_with_folds(self, sample, seed, progress)

    def required_variables(self, available: Collection[str]) -> list[str]:
        """The variables of a model with a fixed formula; empty if the analyst may choose."""
        return []

    def settled(self) -> "Scorer":
        """An unfitted copy with whatever this one tuned now fixed."""
        return clone(self)

    def for_rows(self, rows: int) -> "Scorer":
        """An unfitted copy that treats a fold as this one would treat so many rows."""
        return clone(self)

    def narrowed(self) -> "Scorer":
        """The fitted scorer on only the variables that it uses."""
        return self

    def directions(self) -> Floats:
        """Per variable: +1 if the score can never fall as it rises, -1 if never rise, else 0."""
        return np.zeros(len(self.variables_))

    def flat_ends(self) -> Floats:
        """Per variable, in two rows: the values below and above which the score is held still."""
        return np.tile([[-np.inf], [np.inf]], len(self.variables_))

    def settings(self) -> dict[str, Any]:
        """The settings in force after the fit, for a summary or an audit."""
        return self.settled().get_params(deep=False)

    def remarks(self) -> list[str]:
        """Sentences about the fit that belong in its summary."""
        return []

    def _take_shape_of(self, fitted: "Scorer") -> Self:
        """Count as fitted on the same columns and classes, for a scorer made of others."""
        self.n_features_in_, self.variables_ = fitted.n_features_in_, fitted.variables_
        self.classes_ = getattr(self, "classes_", fitted.classes_)
        return self

    def _fit_raw(self, sample: Sample) -> None:
        self.preparation_ = Preparation(self.preparation or "percentiles").fit(sample.X)
        self._fit(self.preparation_.transform(sample.X), sample.y)

    def _score_raw(self, X: Floats) -> Floats:
        return self._score(self.preparation_.transform(X))

    def _fit(self, Z: Floats, y: Flags) -> None:
        raise NotImplementedError

    def _score(self, Z: Floats) -> Floats:
        raise NotImplementedError

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "classes_")

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.classifier_tags.multi_class = False
        return tags
