"""The SVM on many rows: Nyström landmarks, then Newton steps on a slightly smoothed hinge.

A row's features are its kernel values at the landmarks, k(x). With TᵀK_mm T = I the problem
is a linear SVM in w on Tᵀk(x). T is applied to vectors and to the Hessian, never to all rows.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag, cho_factor, cho_solve, solve_triangular
from scipy.linalg.lapack import dpstrf

from core.arrays import Floats
from core.resampling.parallel import row_blocks, thread_map

Features = Callable[[slice | NDArray], NDArray[np.float32]]
"""The features of the rows at the given positions."""

BLOCK = 2048
KEPT_BYTES = 1_200_000_000
"""Features beyond this are computed anew in each pass, which bounds the memory."""
SMOOTHING = 0.1
"""The hinge's corner is rounded over margins from 1 - SMOOTHING to 1 + SMOOTHING."""
HESSIAN_ROWS_PER_FEATURE = 5
WARM_START_ROWS = 20_000


def inverse_root(gram: Floats) -> Floats:
    """T with Tᵀ gram T = I, less the landmarks that add nothing at single precision."""
    factor, pivots, rank, _ = dpstrf(gram, tol=2e-6 * gram.diagonal().max())
    T = np.zeros((len(gram), rank))
    T[pivots[:rank] - 1] = solve_triangular(factor[:rank, :rank], np.eye(rank))
    return T


def _to_coefficients(root: Floats, size: int) -> Floats:
    return block_diag(root, np.eye(size - root.shape[1]))


class _Design:
    """The feature matrix, in blocks of rows."""

    def __init__(self, features: Features, rows: int, width: int) -> None:
        self.features = features
        self.blocks = row_blocks(rows, BLOCK)
        kept_blocks = KEPT_BYTES // (4 * width * BLOCK)
        self.kept = thread_map(features, self.blocks[:kept_blocks])

    def _block(self, k: int) -> NDArray[np.float32]:
        return self.kept[k] if k < len(self.kept) else self.features(self.blocks[k])

    def times(self, coefficients: Floats) -> Floats:
        single = coefficients.astype(np.float32)
        parts = thread_map(lambda k: self._block(k) @ single, range(len(self.blocks)))
        return np.concatenate(parts, dtype=np.float64)

    def transposed_times(self, weights: Floats) -> Floats:
        single = weights.astype(np.float32)
        parts = thread_map(
            lambda k: single[self.blocks[k]] @ self._block(k), range(len(self.blocks))
        )
        return np.sum(parts, axis=0, dtype=np.float64)


def _pull(margin: Floats, width: float) -> Floats:
    """Minus the slope of the smoothed hinge: 1 inside the margin, 0 beyond it."""
    return ((1 + width - margin) / (2 * width)).clip(0, 1)


def _hessian(
    features: Features, root: Floats, size: int, curvature: Floats, rng: np.random.Generator
) -> Floats:
    """The Hessian in (w, b), from a sample of the rows at the corner, drawn by their weight."""
    rows, most = np.flatnonzero(curvature), max(1500, HESSIAN_ROWS_PER_FEATURE * size)
    weight, single = curvature[rows], root.astype(np.float32)
    if len(rows) > most:
        chance = np.minimum(most * weight / weight.sum(), 1)
        drawn = rng.random(len(rows)) < chance
        rows, weight = rows[drawn], weight[drawn] / chance[drawn]

    def part(block: slice) -> Floats:
        kernel, plain = np.hsplit(features(rows[block]), [len(root)])
        scaled = np.hstack([kernel @ single, plain, np.ones((len(plain), 1), np.float32)])
        scaled *= np.sqrt(weight[block, None]).astype(np.float32)
        return scaled.T @ scaled

    parts = thread_map(part, row_blocks(len(rows), max(256, -(-len(rows) // 2))))
    return sum(parts, np.eye(size + 1))  # the 1 for b only damps; b is not penalised


def _line_search(
    w: Floats, dw: Floats, margin: Floats, change: Floats, capacity: Floats, width: float
) -> float:
    """The step length at which the objective stops falling, by guarded Newton steps."""
    low, high, t = 0.0, np.inf, 1.0
    weighted = capacity * change
    first = abs(w @ dw - weighted @ _pull(margin, width))
    for _ in range(30):
        pull = _pull(margin + t * change, width)
        slope = float((w + t * dw) @ dw - weighted @ pull)
        if abs(slope) <= 0.05 * first:
            break
        low, high = (t, high) if slope < 0 else (low, t)
        bend = float(dw @ dw + (weighted * change) @ ((pull > 0) & (pull < 1)) / (2 * width))
        guess = t - slope / max(bend, 1e-12)
        t = guess if low < guess < min(high, 8 * t) else min((low + high) / 2, 8 * t)
    return t


def _newton(
    features: Features,
    root: Floats,
    sign: Floats,
    capacity: Floats,
    start: Floats,
    widths: list[float],
) -> Floats:
    """Minimise over (w, b) from `start`, with a corner that narrows through `widths`."""
    T = _to_coefficients(root, len(start) - 1)
    design, rng = _Design(features, len(sign), len(T)), np.random.default_rng(0)
    point = start.copy()
    margin = sign * (design.times(T @ point[:-1]) + point[-1])
    for width in widths:
        for _ in range(40 if width == SMOOTHING else 2):
            w, pull = point[:-1], _pull(margin, width)
            force = sign * capacity * pull
            gradient = np.append(w - design.transposed_times(force) @ T, -force.sum())
            curvature = capacity * ((pull > 0) & (pull < 1)) / (2 * width)
            hessian = _hessian(features, root, len(w), curvature, rng)
            step = -cho_solve(cho_factor(hessian), gradient)
            change = sign * (design.times(T @ step[:-1]) + step[-1])
            length = _line_search(w, step[:-1], margin, change, capacity, width)
            point += length * step
            margin += length * change
            # Scores rank firms, so progress is judged against their own spread.
            if length * (sign * change).std() < 0.01 * (sign * margin).std():
                break
    return point


def solve(features: Features, root: Floats, y: NDArray, capacity: Floats) -> tuple[Floats, float]:
    """Coefficients on the features, and the intercept, from all the rows.

    The first features are kernel values, with this `inverse_root`. Any others count as they are.
    """
    size = root.shape[1] + features(slice(1)).shape[1] - len(root)
    sign, point = 2.0 * y - 1, np.zeros(size + 1)
    widths = [1.5, 0.4, SMOOTHING]
    if len(y) > 2 * WARM_START_ROWS:  # a weighted sample gets close at a fraction of the cost
        chance = np.minimum(WARM_START_ROWS * capacity / capacity.sum(), 1)
        rows = np.flatnonzero(np.random.default_rng(0).random(len(y)) < chance)
        weights = capacity[rows] / chance[rows]
        point = _newton(lambda at: features(rows[at]), root, sign[rows], weights, point, widths)
        widths = [SMOOTHING]
    point = _newton(features, root, sign, capacity, point, widths)
    return _to_coefficients(root, size) @ point[:-1], float(point[-1])
