"""The SVM's dual problem, solved by sequential minimal optimisation on a stored kernel.

In terms of βᵢ = yᵢ αᵢ: maximise Σ yᵢ βᵢ - ½ βᵀKβ with Σ βᵢ = 0 and each βᵢ between 0 and
yᵢ Cᵢ. The gradient is g = y - Kβ. Pairs are chosen by their second-order gain, as in LIBSVM.

The compiled functions use plain loops: numba takes seconds to compile array expressions.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from core.arrays import Floats
from core.scorers.compiled import compiled
from core.scorers.svm.settings import class_shares

TOLERANCE = 1e-3
MOST_STEPS = 3_000_000
_FAR = np.float32(1e30)
_compiled = compiled(fastmath=True, error_model="numpy")


@_compiled
def _ordered(bits: np.int32) -> np.int32:
    """A float's bits as an integer that sorts as the float does. It is its own inverse."""
    return np.int32(bits ^ ((bits >> 31) & 0x7FFFFFFF))


@_compiled
def _largest(values: NDArray[np.float32]) -> int:
    """Position of the largest value, found on its bits: only integer maxima get vectorised."""
    bits = values.view(np.int32)
    top = np.int32(-(2**31))
    for t in range(len(bits)):
        top = max(top, _ordered(bits[t]))
    top, position = _ordered(top), np.int32(0)
    for t in range(len(bits)):
        position = max(position, np.int32(t) if bits[t] == top else np.int32(0))
    return int(position)


@_compiled
def _set_gradient(K: NDArray, sign: NDArray, beta: NDArray, g: NDArray) -> None:
    for t in range(len(g)):
        g[t] = sign[t]
    for i in range(len(beta)):
        if beta[i] != 0:
            row, weight = K[i], beta[i]
            for t in range(len(g)):
                g[t] -= weight * row[t]


@_compiled
def _climb(K: NDArray, low: NDArray, high: NDArray, beta: NDArray, exact_g: NDArray) -> int:
    """Improve `beta` in place until no pair violates the optimum. Returns the steps taken."""
    n = len(beta)
    g, diagonal = np.empty(n, np.float32), np.empty(n, np.float32)
    no_rise, no_fall = np.empty(n, np.float32), np.empty(n, np.float32)
    rise, gain = np.empty(n, np.float32), np.empty(n, np.float32)
    for t in range(n):
        g[t], diagonal[t] = exact_g[t], K[t, t]
        no_rise[t] = 0 if beta[t] < high[t] else _FAR
        no_fall[t] = 0 if beta[t] > low[t] else _FAR
        rise[t] = g[t] - no_rise[t]
    for steps in range(MOST_STEPS):
        i = _largest(rise)
        row_i, g_i, k_ii = K[i], g[i], diagonal[i]
        violations = np.int32(0)
        for t in range(n):
            gap = max(g_i - g[t] - no_fall[t], np.float32(0))
            curvature = max(k_ii + diagonal[t] - np.float32(2) * row_i[t], np.float32(1e-7))
            gain[t] = gap * gap / curvature
            violations = np.int32(violations + (gap > np.float32(TOLERANCE)))
        if violations == 0:
            return steps
        j = _largest(gain)
        row_j = K[j]
        curvature = max(k_ii + diagonal[j] - np.float32(2) * row_i[j], np.float32(1e-7))
        room_i, room_j = high[i] - beta[i], beta[j] - low[j]
        move = min((g_i - g[j]) / curvature, room_i, room_j)
        beta[i] = high[i] if move >= room_i * (1 - 1e-12) else beta[i] + move
        beta[j] = low[j] if move >= room_j * (1 - 1e-12) else beta[j] - move
        for t in (i, j):
            no_rise[t] = 0 if beta[t] < high[t] else _FAR
            no_fall[t] = 0 if beta[t] > low[t] else _FAR
        step = np.float32(move)
        for t in range(n):
            g[t] -= step * (row_i[t] - row_j[t])
            rise[t] = g[t] - no_rise[t]
    return MOST_STEPS


@_compiled
def _intercept(low: NDArray, high: NDArray, beta: NDArray, g: NDArray) -> float:
    """The mean gradient of the free rows; without any, the middle of what the bounds allow."""
    total, free, least, most = 0.0, 0, -float(_FAR), float(_FAR)
    for t in range(len(beta)):
        if low[t] < beta[t] < high[t]:
            total, free = total + g[t], free + 1
        if beta[t] < high[t]:
            least = max(least, g[t])
        if beta[t] > low[t]:
            most = min(most, g[t])
    return total / free if free else (least + most) / 2


def _solve(K: NDArray, sign: NDArray, capacity: NDArray, beta: NDArray, g: NDArray) -> float:
    """Solve from `beta` with its gradient `g`, updating both. Returns the intercept."""
    low, high = np.minimum(sign * capacity, 0), np.maximum(sign * capacity, 0)
    for _ in range(4):  # steps add up rounding errors in single precision, so check in double
        if _climb(K, low, high, beta, g) == 0:
            break
        _set_gradient(K, sign, beta, g)
    return _intercept(low, high, beta, g)


def solve_path(
    K: NDArray[np.float32], y: NDArray, capacities: Sequence[float]
) -> tuple[Floats, Floats]:
    """Coefficients β (one row for each c) and intercepts; each c starts from the one before."""
    sign, shares = 2.0 * y - 1, class_shares(y)
    betas, intercepts = np.empty((len(capacities), len(y))), np.empty(len(capacities))
    # α = C is feasible, since both classes' capacities sum to c/2, and optimal for a small c.
    beta, before, g = sign * shares, 1.0, np.empty(len(y))
    _set_gradient(K, sign, beta, g)
    for k in np.argsort(capacities):
        c = capacities[k]
        at_bound = np.abs(beta) >= shares * before
        beta = np.where(at_bound, sign * (shares * c), beta * (c / before))
        g = sign - (sign - g) * (c / before)
        intercepts[k] = _solve(K, sign, shares * c, beta, g)
        betas[k], before = beta, c
    return betas, intercepts
