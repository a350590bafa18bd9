"""The SVM's tunable settings, and how its capacity is shared between the classes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class SVMSettings:
    r: float
    c: float
    shrinkage: float = 0.05
    additive: float = 0.0


def class_shares(y: NDArray) -> NDArray[np.float64]:
    """Cᵢ for c = 1: each class carries half the capacity, however few its firms."""
    defaults = np.count_nonzero(y)
    return np.where(y == 1, 0.5 / defaults, 0.5 / (len(y) - defaults))
