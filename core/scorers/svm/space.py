"""The space in which the SVM compares firms, learned from its training rows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.arrays import Floats
from core.resampling.parallel import row_blocks, thread_map
from core.scorers.kernels import kernel_matrix, whitening
from core.scorers.svm.additive import ramp_knots, ramps, relevance
from core.scorers.svm.settings import SVMSettings

KERNEL_BLOCK = 512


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
    K = np.empty((len(U), len(U)), np.float32)

    def fill(rows: slice) -> None:  # it is symmetric, so only up to the diagonal
        before = slice(rows.stop)
        block = smooth_kernel(U[rows], U[before], settings)
        if features.size:
            block += features[rows] @ features[before].T
        K[before, rows], K[rows, before] = block.T, block

    thread_map(fill, row_blocks(len(U), KERNEL_BLOCK))
    return K


def additive_kernel(space: Space, train: Floats, test: Floats) -> NDArray[np.float32] | None:
    """From each training row to the training rows, then to the test rows. None if there is none."""
    features = space.ramps(np.vstack([train, test]), np.float32)
    return features[: len(train)] @ features.T if features.size else None


def held_out_scores(
    space: Space,
    train: Floats,
    y: NDArray,
    test: Floats,
    settings: SVMSettings,
    cs: Sequence[float],
    additive: NDArray[np.float32] | None = None,
) -> NDArray[np.float32]:
    """Scores of `test` from exact fits on `train`, one row for each c: the loop inside tuning.

    A caller that tries several kernels on the same rows can keep their `additive_kernel`.
    """
    from core.scorers.svm.exact import solve_path  # numba is slow to load, and scoring needs none

    U, count = space.whiten(train), len(train)
    additive = additive_kernel(space, train, test) if additive is None else additive
    K = smooth_kernel(U, U, settings)
    if additive is not None:
        K += additive[:, :count]
    betas, intercepts = solve_path(K, y, cs)
    support = np.flatnonzero(betas.any(0))
    to_test = smooth_kernel(U[support], space.whiten(test), settings)
    if additive is not None:
        to_test += additive[support, count:]
    return betas[:, support].astype(np.float32) @ to_test + intercepts[:, None].astype(np.float32)
