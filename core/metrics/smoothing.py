"""Default flags smoothed into default rates."""

import numpy as np
from scipy.special import logit

from core.arrays import Floats


def tie_means(ordered_values: Floats, flags: Floats) -> Floats:
    """Each flag replaced by the mean over its tie, so that the order of rows cannot matter."""
    _, tie, sizes = np.unique(ordered_values, return_inverse=True, return_counts=True)
    return (np.bincount(tie, flags) / sizes)[tie]


def gaussian_weights(n: int, bandwidth: float) -> Floats:
    """Weights for every distance in rank from -(n - 1) to n - 1; `bandwidth` is in ranks."""
    return np.exp(-0.5 * (np.arange(1 - n, n) / bandwidth) ** 2)


def smooth_over_rank(flags: Floats, weights: Floats) -> Floats:
    """Weighted mean of the neighbouring flags at each rank. `weights` is symmetric and odd."""
    from scipy.signal import fftconvolve  # slow to import, and most commands never need it

    total = fftconvolve(np.ones(len(flags)), weights, mode="same")
    return np.clip(fftconvolve(flags, weights, mode="same") / total, 0, 1)


def local_logistic(
    x: Floats, defaults: Floats, counts: Floats, bandwidth: float
) -> tuple[Floats, float]:
    """Log-odds at each bin from a logistic line fitted around it, and the fit's degrees of freedom.

    Bin i lies at x[i] and holds counts[i] firms, of which defaults[i] failed. A line, unlike a
    local mean, keeps rising at the risky end and falling at the safe end. Firth's correction
    keeps it finite where a neighbourhood has no default.
    """
    offset = (x[None, :] - x[:, None]) / min(bandwidth, 1.0)
    near = np.exp(-0.5 * ((x[None, :] - x[:, None]) / bandwidth) ** 2)
    powers = np.cumprod([np.ones_like(offset), offset, offset, offset], axis=0).transpose(1, 0, 2)

    def moments(weight: Floats) -> Floats:
        return (powers @ weight[:, :, None])[:, :, 0].T

    level = np.full(len(x), logit((defaults.sum() + 0.5) / (counts.sum() + 1)))
    slope, near_counts = np.zeros(len(x)), near * counts
    observed = moments(near * defaults)[:2]
    for _ in range(60):
        with np.errstate(over="ignore"):  # several times as fast as expit
            rate = 1 / (1 + np.exp(-level[:, None] - slope[:, None] * offset))
        expected = near_counts * rate
        weight = expected * (1 - rate)
        s0, s1, s2 = moments(weight)[:3]
        s0, s2 = s0 + 1e-9, s2 + 1e-6
        determinant = s0 * s2 - s1**2
        # A bin's leverage is its weight times (s2 - 2 s1 offset + s0 offset²) / determinant.
        m = moments(near * weight * (0.5 - rate))
        firth = (s2 * m[:2] - 2 * s1 * m[1:3] + s0 * m[2:]) / determinant
        g0, g1 = observed - moments(expected)[:2] + firth
        step = np.array([s2 * g0 - s1 * g1, s0 * g1 - s1 * g0]) / determinant
        size = np.abs(step).max(0)
        step /= np.maximum(size, 1)
        level, slope = level + step[0], slope + step[1]
        if size.max() < 1e-4:
            break
    return level, float(np.diag(weight) @ (s2 / determinant))


def binomial_log_loss(log_odds: Floats, defaults: Floats, counts: Floats) -> float:
    """Negative log-likelihood of binned flags."""
    return float(counts @ np.logaddexp(0, log_odds) - defaults @ log_odds)
