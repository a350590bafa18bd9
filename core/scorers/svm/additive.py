"""The kernel's additive part: a piecewise linear effect of each ratio on its own.

A Gaussian kernel over dozens of ratios is too blunt to follow one ratio's bend near its tail.
Ramps between quantiles give each ratio its own curve, and the Gaussian part the interactions.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

LEVELS = np.array([0, 0.02, 0.06, 0.12, 0.22, 0.35, 0.5, 0.65, 0.78, 0.88, 0.94, 0.98, 1])


def ramp_knots(Z: Floats) -> Floats:
    """Quantiles of each column: shape (columns, knots)."""
    return np.quantile(Z[:: max(1, len(Z) // 20_000)], LEVELS, axis=0).T


def ramps(Z: Floats, knots: Floats, dtype: type = np.float64) -> NDArray:
    """Features that each climb from -h to h between two knots. Their product is the kernel."""
    width = np.diff(knots)
    slope = np.divide(1, width, out=np.zeros_like(width), where=width > 0).astype(dtype)
    climbed = Z.astype(dtype)[:, :, None] - knots[:, :-1].astype(dtype)
    climbed *= slope
    climbed.clip(0, 1, out=climbed)
    climbed -= 0.5
    climbed *= (width > 0) * dtype(2 / np.sqrt(max(width.size, 1)))
    return climbed.reshape(len(Z), width.size)
