"""Logistic regression."""

import math

from core.scorers.linear import LikelihoodScorer
from core.scorers.newton import Loss, logistic_loss


class Logit(LikelihoodScorer):
    """The score is the log-odds of default, linear in the prepared ratios."""

    def __init__(self, preparation: str = "capping") -> None:
        self.preparation = preparation

    def _loss(self) -> Loss:
        return logistic_loss

    def _null_score(self, rate: float) -> float:
        return math.log(rate / (1 - rate))
