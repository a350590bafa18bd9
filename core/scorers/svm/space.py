"""The space in which the SVM compares firms, learned from its training rows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.arrays import Floats
from core.resampling.parallel import row_blocks
from core.scorers.kernels import kernel_matrix, whitening
from core.scorers.svm.additive import ramp_knots, ramps, relevance
from core.scorers.svm.settings import SVMSettings


class Space(NamedTuple):
    mean: Floats
    whitening: Floats
    knots: Floats
    """Of the additive part; a single knot per column where there is none."""
    ramp_heights: Floats

    def whiten(self, Z: Floats) -> Floats:
        return (Z - self.mean) @ self.whitening

    def ramps(self, Z: Floats, dtype: type = np.float64) -> NDArray:
        features = ramps(Z, self.knots, dtype)
        features *= np.repeat(self.ramp_heights, self.knots.shape[1] - 1).astype(dtype)
        return features


def learn_space(
    Z: Floats, y: NDArray, settings: SVMSettings, firms: NDArray | None = None
) -> Space:
    """It depends on all the settings but r and c."""
    none = np.zeros((Z.shape[1], 1))
    knots = ramp_knots(Z) if settings.additive or settings.relevance else none
    weights = relevance(Z, y, knots, firms) if settings.relevance else np.ones(Z.shape[1])
    shrinkage = 1.0 if settings.kernel == "isotropic" else settings.shrinkage
    return Space(
        *whitening(Z, shrinkage, weights),
        knots if settings.additive else none,
        np.sqrt(settings.additive * weights / weights.mean()),
    )


def smooth_kernel(
    U: NDArray, V: NDArray, settings: SVMSettings, dtype: type = np.float32
) -> NDArray:
    """The kernel without its additive part, on whitened rows."""
    return kernel_matrix(settings.kernel, U, V, settings.r, settings.degree, dtype)


def training_kernel(U: Floats, features: NDArray, settings: SVMSettings) -> NDArray[np.float32]:
    """The whole kernel among the rows with these whitened ratios and ramps."""
    K = smooth_kernel(U, U, settings)
    if features.size:
        for rows in row_blocks(len(U), 2048):
            K[rows] += features[rows] @ features.T
    return K


def held_out_scores(
    space: Space,
    train: Floats,
    y: NDArray,
    test: Floats,
    settings: SVMSettings,
    cs: Sequence[float],
) -> NDArray[np.float32]:
    """Scores of `test` from exact fits on `train`, one row for each c: the loop inside tuning."""
    from core.scorers.svm.exact import solve_path  # numba is slow to load, and scoring needs none

    U, features = space.whiten(train), space.ramps(train, np.float32)
    betas, intercepts = solve_path(training_kernel(U, features, settings), y, cs)
    support = np.flatnonzero(betas.any(0))
    coefficients = betas[:, support].astype(np.float32)
    scores = coefficients @ smooth_kernel(U[support], space.whiten(test), settings)
    if features.size:
        scores += coefficients @ features[support] @ space.ramps(test, np.float32).T
    return scores + intercepts[:, None].astype(np.float32)
