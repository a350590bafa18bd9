"""The support vector machine, its two solvers and its tuning."""

from core.scorers.svm.estimator import SVM

__all__ = ["SVM"]
