"""The support vector machine as a scikit-learn estimator."""

import math
from dataclasses import asdict

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag
from sklearn.base import clone

from core.errors import FitError, InputError
from core.resampling.evaluation import Sample
from core.resampling.parallel import row_blocks
from core.resampling.splits import sample_classes
from core.scorers.base import Flags, Floats, Scorer
from core.scorers.kernels import KERNELS, kernel_matrix, whitening
from core.scorers.preparation import Preparation
from core.scorers.svm import low_rank
from core.scorers.svm.additive import ramp_knots, ramps
from core.scorers.svm.settings import SVMSettings, class_shares

EXACT_ROWS = 8000
"""Up to here the kernel (4 n² bytes) is small enough to store."""
EXACT_ROWS_ON_REQUEST = 30_000


class SVM(Scorer):
    """f(x) = Σ αᵢ yᵢ K(xᵢ, x) + b, with capacities Cᵢ = c / 2n₊ and c / 2n₋.

    r            the kernel's radius in standard deviations; None to tune it
    c            the capacity; None to tune it
    shrinkage    share by which the covariance moves toward its diagonal
    additive     weight of the kernel's additive part; 0 for the papers' kernel
    preparation  a key of `PREPARATIONS`
    kernel       a key of `KERNELS`; `degree` is the polynomial's
    solver       "exact", "low-rank", or "auto" to go by the number of rows
    landmarks    of the low-rank solver; None to go by r

    While r or c is tuned, so are `shrinkage` and `additive` if they are None. With r and c both
    given nothing is tuned, and None stands for the defaults in `SVMSettings`.
    """

    def __init__(
        self,
        r: float | None = None,
        c: float | None = None,
        shrinkage: float | None = None,
        additive: float | None = None,
        preparation: str = "percentiles",
        kernel: str = "gaussian",
        degree: int = 2,
        solver: str = "auto",
        landmarks: int | None = None,
        seed: int = 0,
    ) -> None:
        self.r = r
        self.c = c
        self.shrinkage = shrinkage
        self.additive = additive
        self.preparation = preparation
        self.kernel = kernel
        self.degree = degree
        self.solver = solver
        self.landmarks = landmarks
        self.seed = seed

    def settled(self) -> "SVM":
        return clone(self).set_params(**getattr(self, "settings_", {}))

    def _check_parameters(self) -> None:
        for name, value in (("r", self.r), ("c", self.c)):
            if value is not None and not 1e-6 <= value <= 1e7:
                raise InputError(
                    f"{name} is {value:g}, but must be positive and at most ten million.",
                    f"Leave {name} out to have it tuned.",
                )
        if not 0 <= (self.shrinkage or 0) <= 1 or not 0 <= (self.additive or 0) < math.inf:
            raise InputError(
                "The shrinkage must lie between 0 and 1, and the additive weight at 0 or above.",
                "Correct them or leave them out.",
            )
        for name, known in (("kernel", KERNELS), ("solver", ("auto", "exact", "low-rank"))):
            if getattr(self, name) not in known:
                raise InputError(
                    f"There is no {name} '{getattr(self, name)}'.",
                    f"Choose from {', '.join(known)}.",
                )

    def _fit_raw(self, sample: Sample) -> None:
        self._check_parameters()
        chosen = self._choose_settings(sample)
        self.settings_ = asdict(chosen)
        self.preparation_ = Preparation(self.preparation or "percentiles").fit(sample.X)
        Z = self.preparation_.transform(sample.X)
        self.mean_, self.whitening_ = whitening(Z, chosen.shrinkage)
        self.knots_ = ramp_knots(Z) if chosen.additive else np.empty((Z.shape[1], 1))
        automatic = "exact" if len(Z) <= EXACT_ROWS else "low-rank"
        self.solver_ = automatic if self.solver == "auto" else self.solver
        (self._fit_exact if self.solver_ == "exact" else self._fit_low_rank)(Z, sample.y, chosen)

    def _choose_settings(self, sample: Sample) -> SVMSettings:
        given = {name: getattr(self, name) for name in ("r", "c", "shrinkage", "additive")}
        given = {name: float(value) for name, value in given.items() if value is not None}
        if self.kernel == "isotropic":
            given["shrinkage"] = 1.0
        if "r" in given and "c" in given:
            return SVMSettings(**given)
        from core.scorers.svm.tuning import tune  # loads numba, which a given r and c can spare

        return tune(sample, given, self.preparation or "percentiles", self._kernel, self.seed)

    def _whitened(self, Z: Floats) -> Floats:
        return (Z - self.mean_) @ self.whitening_

    def _kernel(self, U: NDArray, V: NDArray, r: float, dtype: type = np.float32) -> NDArray:
        return kernel_matrix(self.kernel, U, V, r, self.degree, dtype)

    def _ramps(self, Z: Floats, dtype: type = np.float64) -> NDArray:
        features = ramps(Z, self.knots_, dtype)
        features *= math.sqrt(self.settings_["additive"])
        return features

    def _fit_exact(self, Z: Floats, y: Flags, chosen: SVMSettings) -> None:
        from core.scorers.svm.exact import solve_path

        if len(y) > EXACT_ROWS_ON_REQUEST:
            raise FitError(
                f"The exact solver takes at most {EXACT_ROWS_ON_REQUEST:,} rows, not {len(y):,}.",
                "Leave the solver on 'auto'.",
            )
        U = self._whitened(Z)
        K = self._kernel(U, U, chosen.r)
        if chosen.additive:
            features = self._ramps(Z, np.float32)
            for rows in row_blocks(len(y), 1024):
                K[rows] += features[rows] @ features.T
        betas, intercepts = solve_path(K, y, [chosen.c])
        support = np.flatnonzero(betas[0])
        self.support_, self.centres_, self.coefficients_ = support, U[support], betas[0, support]
        self.ramp_weights_ = self.coefficients_ @ self._ramps(Z[support])
        self.intercept_ = float(intercepts[0])

    def _fit_low_rank(self, Z: Floats, y: Flags, chosen: SVMSettings) -> None:
        count = self.landmarks or _landmark_count(chosen.r, self.whitening_.shape[1])
        defaults = max(min(count // 2, int(y.sum())), count - int((y == 0).sum()))
        self.centres_ = self._whitened(Z[sample_classes(y, defaults, count - defaults, self.seed)])
        U = self._whitened(Z)

        def features(rows: slice | NDArray) -> NDArray[np.float32]:
            K = self._kernel(U[rows], self.centres_, chosen.r)
            return np.hstack([K, self._ramps(Z[rows], np.float32)]) if chosen.additive else K

        T = low_rank.inverse_root(self._kernel(self.centres_, self.centres_, chosen.r, np.float64))
        T = block_diag(T, np.eye(np.diff(self.knots_).size))
        weights, self.intercept_ = low_rank.solve(features, T, y, chosen.c * class_shares(y))
        self.coefficients_, self.ramp_weights_ = np.split(weights, [len(self.centres_)])

    def _score(self, Z: Floats) -> Floats:
        U, scores = self._whitened(Z), np.empty(len(Z))
        cache_sized = max(32, 100_000 // len(self.centres_))
        for rows in row_blocks(len(Z), max(cache_sized, 256)):
            K = self._kernel(U[rows], self.centres_, self.settings_["r"], np.float64)
            scores[rows] = K @ self.coefficients_ + self.intercept_
            if self.ramp_weights_.size:
                scores[rows] += self._ramps(Z[rows]) @ self.ramp_weights_
        return scores


def _landmark_count(r: float, dimensions: int) -> int:
    """A narrow kernel needs more landmarks to cover the same firms."""
    reach = r / math.sqrt(dimensions)
    return 400 if reach >= 1.2 else 600 if reach >= 0.6 else 1000
