"""Logistic regression."""

import numpy as np
from sklearn.linear_model import LogisticRegression

from core.scorers.base import Flags, Floats, Scorer
from core.scorers.kernels import whitening


class Logit(Scorer):
    """The score is the log-odds of default, linear in the prepared ratios."""

    def __init__(self, preparation: str = "capping") -> None:
        self.preparation = preparation

    def _fit(self, Z: Floats, y: Flags) -> None:
        mean, to_white = whitening(Z)
        fitted = LogisticRegression(C=1e4, solver="newton-cholesky").fit((Z - mean) @ to_white, y)
        self.coefficients_ = to_white @ fitted.coef_[0]
        self.intercept_ = float(fitted.intercept_[0] - np.dot(mean, self.coefficients_))

    def _score(self, Z: Floats) -> Floats:
        return Z @ self.coefficients_ + self.intercept_
