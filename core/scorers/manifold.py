"""The manifold rating of Vieira, Chen and Ribeiro: Isomap onto a line, and a map for new firms."""

import numpy as np
from scipy.spatial.distance import cdist

from core.arrays import Flags, Floats
from core.errors import FitError
from core.resampling.parallel import row_blocks
from core.resampling.splits import sample_classes
from core.scorers.base import Scorer
from core.scorers.columns import column_faults, fault_remarks, inflation_factors
from core.scorers.isomap import class_dissimilarities, isomap, seeded_isomap
from core.scorers.kernels import whitening
from core.scorers.settings import check_range

ROWS_PER_CLASS = 600
FEWEST_SEEDS_PER_CLASS = 3
MAP_WIDTHS = np.geomspace(0.03, 1, 15)
"""The map's bandwidths to try, as shares of the median distance between firms."""


class ManifoldRating(Scorer):
    """The score is a firm's place on the line, with 0 midway between the two classes.

    seed_share  of the firms whose labels shape the line: 0 is unsupervised, 1 supervised
    neighbours  k, of the graph that geodesic distances run through
    d0          by how much firms of different classes move closer, from 0 to 1
    """

    def __init__(
        self,
        seed_share: float = 0.3,
        neighbours: int = 4,
        d0: float = 0.5,
        preparation: str = "signed-log",
        seed: int = 0,
    ) -> None:
        self.seed_share = seed_share
        self.neighbours = neighbours
        self.d0 = d0
        self.preparation = preparation
        self.seed = seed

    @property
    def holds_gil(self) -> bool:
        return False

    def remarks(self) -> list[str]:
        return [
            f"{variant_name(self.seed_share)}, on a balanced sample of "
            f"{len(self.centres_):,} statements.",
            *fault_remarks({k: v for k, v in self.faults_.items() if k != "collinear"}),
        ]

    def _fit(self, Z: Floats, y: Flags) -> None:
        check_range("seed_share", self.seed_share, 0, 1)
        check_range("neighbours", self.neighbours, 1, 100)
        check_range("d0", self.d0, 0, 1)
        factors = inflation_factors(Z.std(0), whitening(Z)[1])
        self.faults_ = column_faults(Z, y, self.variables_, factors)
        per_class = min(ROWS_PER_CLASS, *np.bincount(y))
        kept = sample_classes(y, per_class, per_class, self.seed)
        self.centres_, y = Z[kept], y[kept]
        distances = cdist(self.centres_, self.centres_)
        if not distances.any():
            raise FitError(
                "The sampled firms do not differ in any chosen variable.",
                "Choose variables that vary.",
            )
        line = self._embed(distances, y)
        solvent, defaulted = line[y == 0].mean(), line[y == 1].mean()
        toward_default = 1.0 if defaulted >= solvent else -1.0
        self.coordinates_ = toward_default * (line - line.mean()) / (line.std() or 1.0)
        self.bandwidth_ = _best_bandwidth(distances, self.coordinates_)

    def _embed(self, distances: Floats, y: Flags) -> Floats:
        k = int(self.neighbours)
        if self.seed_share == 0:
            return isomap(distances, k)
        count = max(round(self.seed_share * len(y) / 2), FEWEST_SEEDS_PER_CLASS)
        seeds = sample_classes(y, count, count, self.seed + 1)
        apart = class_dissimilarities(distances[np.ix_(seeds, seeds)], y[seeds], self.d0)
        return seeded_isomap(distances, k, seeds, isomap(apart, k))

    def _score(self, Z: Floats) -> Floats:
        scores, norms = np.empty(len(Z)), (self.centres_**2).sum(1)
        for rows in row_blocks(len(Z), 128):
            # A row's own squared norm is left out: it cancels from the weights.
            squares = norms - 2 * Z[rows] @ self.centres_.T
            scores[rows] = _kernel_mean(squares, self.coordinates_, self.bandwidth_)
        return scores


def variant_name(seed_share: float) -> str:
    if seed_share in (0, 1):
        return "Supervised Isomap" if seed_share else "Unsupervised Isomap"
    return f"Semi-supervised Isomap with {seed_share:.0%} seeds"


def _kernel_mean(squares: Floats, values: Floats, bandwidth: float) -> Floats:
    """The general regression neural network (GRNN), from squared distances to the centres."""
    weights = squares.min(1, keepdims=True) - squares
    weights /= 2 * bandwidth**2
    np.exp(np.maximum(weights, -200, out=weights), out=weights)
    return weights @ values / weights.sum(1)


def _best_bandwidth(distances: Floats, coordinates: Floats) -> float:
    """The one that best predicts each firm's coordinate from the other firms."""
    widths = MAP_WIDTHS * np.median(distances[distances > 0])
    # A repeated statement would predict itself, so it is left out with its twin.
    squares = np.where(distances > 0, distances**2, np.inf)
    errors = [((_kernel_mean(squares, coordinates, h) - coordinates) ** 2).sum() for h in widths]
    return float(widths[np.argmin(errors)])
