"""The kernel's additive part: a piecewise linear effect of each ratio on its own.

One smooth kernel over dozens of ratios is too blunt to follow one ratio's bend near its tail.
Ramps between quantiles give each ratio its own curve, and the smooth part the interactions.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import lsqr

from core.arrays import Floats
from core.resampling.splits import steady_sample
from core.scorers.svm.settings import class_shares, effective_size

LEVELS = np.array([0, 0.02, 0.06, 0.12, 0.22, 0.35, 0.5, 0.65, 0.78, 0.88, 0.94, 0.98, 1])
RELEVANCE_PENALTY = 0.7
LEAST_RELEVANCE = 0.05
RELEVANCE_DEFAULTS, RELEVANCE_SOLVENT = 2000, 6000


def ramp_knots(Z: Floats) -> Floats:
    """Quantiles of each column: shape (columns, knots)."""
    return np.quantile(Z[:: max(1, len(Z) // 20_000)], LEVELS, axis=0).T


def ramps(Z: Floats, knots: Floats, dtype: type = np.float64) -> NDArray:
    """Features that each climb from -h to h between two knots. Their product is the kernel."""
    width = np.diff(knots)
    slope: NDArray = np.divide(1, width, out=np.zeros_like(width), where=width > 0).astype(dtype)
    climbed: NDArray = Z.astype(dtype)[:, :, None] - knots[:, :-1].astype(dtype)
    climbed *= slope
    climbed.clip(0, 1, out=climbed)
    climbed -= 0.5
    climbed *= (width > 0) * dtype(2 / np.sqrt(max(width.size, 1)))
    return climbed.reshape(len(Z), width.size)


def ramp_sum(Z: Floats, knots: Floats, weights: Floats) -> Floats:
    """`ramps(Z, knots) @ weights.ravel()`, read off each column's curve instead."""
    rises = weights * (np.diff(knots) > 0) * 2 / np.sqrt(weights.size)
    curves = np.cumsum(np.pad(rises, ((0, 0), (1, 0))), axis=1) - rises.sum(1, keepdims=True) / 2
    return np.sum([np.interp(*each) for each in zip(Z.T, knots, curves, strict=True)], axis=0)


def relevance(Z: Floats, y: NDArray, knots: Floats, firms: NDArray | None = None) -> Floats:
    """How much each column's own curve moves an additive ridge fit; the squares average 1."""
    rows = steady_sample(y, firms, RELEVANCE_DEFAULTS, RELEVANCE_SOLVENT)
    features, shares = ramps(Z[rows], knots, np.float32), class_shares(y[rows])
    features -= shares.astype(np.float32) @ features
    root = np.sqrt(shares).astype(np.float32)
    target = root * (2 * y[rows] - 1).astype(np.float32)
    penalty = RELEVANCE_PENALTY / effective_size(y[rows])
    weights = lsqr(root[:, None] * features, target, damp=penalty**0.5, iter_lim=12)[0]
    by_column = features.reshape(len(rows), len(knots), -1)
    effects = np.einsum("ijk,jk->ij", by_column, weights.reshape(len(knots), -1))
    # A ratio that matters only together with another must not drop out altogether.
    squares = effects.var(0) + LEAST_RELEVANCE * effects.var(0).mean() + 1e-30
    return np.sqrt(squares / squares.mean(), dtype=np.float64)
