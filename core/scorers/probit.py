"""Probit regression."""

from scipy.special import ndtri

from core.scorers.linear import LikelihoodScorer
from core.scorers.newton import Loss, probit_loss


class Probit(LikelihoodScorer):
    """The score is the normal quantile of the default rate, linear in the prepared ratios."""

    def __init__(self, preparation: str = "capping") -> None:
        self.preparation = preparation

    def _loss(self) -> Loss:
        return probit_loss

    def _null_score(self, rate: float) -> float:
        return float(ndtri(rate))
