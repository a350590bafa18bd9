"""The support vector machine as a scikit-learn estimator."""

import math
from copy import copy
from dataclasses import asdict, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone

from core.arrays import Flags, Floats
from core.errors import FitError
from core.progress import Progress, silent, stage
from core.resampling.choosing import scores_as_chosen
from core.resampling.evaluation import FOLDS, CrossValidated, Sample, fit_folds, pooled_scores
from core.resampling.parallel import row_blocks
from core.resampling.splits import firm_folds, steady_sample
from core.scorers.base import Scorer
from core.scorers.inputs import InputValueError
from core.scorers.kernels import KERNELS
from core.scorers.preparation import PREPARATIONS, Preparation
from core.scorers.svm import low_rank
from core.scorers.svm.additive import ramp_sum
from core.scorers.svm.choice import FREE, KERNEL_SETTINGS, MONOTONE, KindChoice, asked_kind
from core.scorers.svm.monotone.fitting import fit_monotone
from core.scorers.svm.monotone.parts import MonotoneParts
from core.scorers.svm.monotone.settings import MonotoneSettings
from core.scorers.svm.settings import SVMSettings, class_shares
from core.scorers.svm.space import Space, learn_space, smooth_kernel, training_kernel
from core.scorers.svm.tuning import Search

SOLVERS = ("auto", "exact", "low-rank")
EXACT_ROWS = 11_000
"""Up to here the kernel (4 n² bytes) is small enough to store."""
EXACT_ROWS_ON_REQUEST = 30_000


class SVM(Scorer):
    """A support vector machine that scores firms by their ratios; higher is riskier.

    The score is f(x) = Σ αᵢ yᵢ K(xᵢ, x) + b, with the capacities Cᵢ = c / 2n₊ for defaulters and
    c / 2n₋ for the rest (Härdle, Moro and Schäfer, 2007). Ratios may be NaN or infinite.

    Parameters
    ----------
    r : float, optional
        The kernel's radius in standard deviations. Tuned by cross-validation if left out.
    c : float, optional
        The capacity. Tuned by cross-validation if left out.
    kernel : {"gaussian", "isotropic", "exponential", "linear", "polynomial"}, optional
        How firms are compared.
    degree : int, default 2
        Of the polynomial kernel.
    preparation : str, optional
        What becomes of the raw ratios: "percentiles", "normal-percentiles", "capping",
        "capping-standardised", "quantile-capping", "signed-log" or "none".
    shrinkage : float, optional
        The share, from 0 to 1, by which the covariance moves toward its diagonal.
    additive : float, optional
        The weight of the kernel's additive part, which gives each ratio a curve of its own.
    relevance : bool, optional
        Whether each ratio counts in the kernel by its bearing on default.
    solver : {"auto", "exact", "low-rank"}, default "auto"
        "auto" goes by the number of rows.
    landmarks : int, optional
        Of the low-rank solver. By default their number goes by r.
    seed : int, default 0
        Of the rows on which the tuning learns its percentiles, in a file of more than 20,000.
        Folds and landmarks follow from `groups`, so that a refit moves few ratings.
    monotone : bool, optional
        True holds the model to credit logic: a worse ratio never lowers the score. It then has
        a kernel of its own, made of smooth steps in each ratio that climb over r standard
        deviations. False gives the free kernel.
    risk_directions : dict of str to {1, -1, 0}, optional
        Monotone only. 1 if more of a variable is never safer, -1 if it is never riskier, 0 to
        leave it free. The others take theirs from the catalogue of ratios, else from the data.
    ranges : dict of str to (float, float), optional
        Monotone only. Outside its range a variable's curve is flat. By default the curves are cut
        where a worse statement can give a better ratio.
    pairs : int, default 30
        Monotone only. The most terms in two ratios; 0 gives curves alone.
    prune : bool, default True
        Monotone only. Whether twins and variables that add nothing are left out.

    Attributes
    ----------
    classes_ : ndarray of shape (2,)
        The labels in order. The second stands for default.
    variables_ : list of str
        The columns seen in the fit.
    settings_ : dict
        The settings in force, whether given or tuned.
    parts_ : MonotoneParts
        Of a monotone model: each ratio's curve, the pair terms and the intercept.

    Notes
    -----
    Without `monotone` and any setting of the kernel, the model is monotone unless the free kernel
    leads by more than three points of cross-validated AR, and beyond noise.

    With r or c given, the other settings default to the papers' Gaussian kernel, on percentiles.
    With neither, the search is free and also chooses the kernel and its shrinkage.

    Examples
    --------
    >>> X, y = [[0.9], [0.7], [0.6], [0.2], [0.1]], [1, 1, 0, 0, 0]
    >>> risky, safe = SVM(r=3.0, c=10.0).fit(X, y).decision_function([[0.8], [0.3]])
    >>> bool(risky > safe)
    True
    """

    def __init__(
        self,
        r: float | None = None,
        c: float | None = None,
        kernel: str | None = None,
        degree: int = 2,
        preparation: str | None = None,
        shrinkage: float | None = None,
        additive: float | None = None,
        relevance: bool | None = None,
        solver: str = "auto",
        landmarks: int | None = None,
        seed: int = 0,
        monotone: bool | None = None,
        risk_directions: dict[str, int] | None = None,
        ranges: dict[str, list[float]] | None = None,
        pairs: int = 30,
        prune: bool = True,
    ) -> None:
        self.r = r
        self.c = c
        self.kernel = kernel
        self.degree = degree
        self.preparation = preparation
        self.shrinkage = shrinkage
        self.additive = additive
        self.relevance = relevance
        self.solver = solver
        self.landmarks = landmarks
        self.seed = seed
        self.monotone = monotone
        self.risk_directions = risk_directions
        self.ranges = ranges
        self.pairs = pairs
        self.prune = prune

    @property
    def is_monotone(self) -> bool:
        """Whether it was fitted as the monotone SVM."""
        return hasattr(self, "monotone_parts_")

    @property
    def parts_(self) -> MonotoneParts:
        return MonotoneParts.from_state(self.monotone_parts_)

    @property
    def settings_in_force(self) -> SVMSettings | MonotoneSettings:
        return MonotoneSettings.of(self.settings_) if self.is_monotone else self._settings

    @property
    def holds_gil(self) -> bool:
        return self.kind() == MONOTONE

    def kind(self) -> str | None:
        """`MONOTONE` or `FREE` as the parameters ask; None if the fit is to choose."""
        return asked_kind(self.get_params())

    def settled(self) -> "SVM":
        fixed = {"monotone": False} | self.settings_ if hasattr(self, "settings_") else {}
        if self.is_monotone:
            curves = self.parts_.curves
            fixed["risk_directions"] = {curve.name: curve.direction for curve in curves}
            fixed["ranges"] = {curve.name: list(curve.ends) for curve in curves if curve.ends}
        return clone(self).set_params(**fixed)

    def settings(self) -> dict[str, Any]:
        idle: tuple[str, ...] = (*KERNEL_SETTINGS, "degree", "solver", "landmarks")
        idle = idle if self.is_monotone else ("risk_directions", "ranges", "pairs", "prune")
        return {name: value for name, value in super().settings().items() if name not in idle}

    def narrowed(self) -> "SVM":
        if not self.is_monotone:
            return self
        narrow, used = copy(self), {curve.name for curve in self.parts_.curves}
        narrow.variables_ = [name for name in self.variables_ if name in used]
        narrow.n_features_in_ = len(used)
        return narrow

    def directions(self) -> Floats:
        held = {c.name: c.direction for c in self.parts_.curves} if self.is_monotone else {}
        return np.array([held.get(name, 0) for name in self.variables_], np.float64)

    def flat_ends(self) -> Floats:
        cut = {c.name: c.ends for c in self.parts_.curves} if self.is_monotone else {}
        return np.array([cut.get(name) or (-np.inf, np.inf) for name in self.variables_]).T

    def fit_and_cross_validate(
        self, sample: Sample, seed: int = 0, progress: Progress = silent
    ) -> CrossValidated:
        """Where the kind is open, both are tried on the same folds, and the winner is kept."""
        if self.kind():
            return super().fit_and_cross_validate(sample, seed, progress)
        splits, folds, whole = firm_folds(sample.y, sample.firms, FOLDS, seed), {}, {}
        for kind, span in ((MONOTONE, (0.0, 0.1)), (FREE, (0.1, 0.9))):
            trial = clone(self).set_params(monotone=kind == MONOTONE)
            step = stage(progress, *span, step=f"Cross-validating the {kind} SVM")
            if kind == FREE and len(sample.y) <= EXACT_ROWS:  # on a core that five folds leave idle
                whole[kind], _, folds[kind] = trial.fit_and_cross_validate(sample, seed, step)
            else:
                folds[kind] = fit_folds(trial.for_rows(len(sample.y)), sample, splits, step)
        scores = {kind: pooled_scores(each) for kind, each in folds.items()}
        choice = KindChoice.of(sample.y, scores)
        progress(0.9, "Fitting")
        winner = clone(self).set_params(monotone=choice.kind == MONOTONE)
        fitted = whole[choice.kind] if choice.kind in whole else winner.fit(*sample)
        fitted.set_params(monotone=None).choice_ = list(choice)
        honest = scores_as_chosen(
            sample.y, scores, splits, lambda y, s: KindChoice.of(y, s).kind, choice.kind
        )
        return CrossValidated(fitted, honest, folds[choice.kind])

    def for_rows(self, rows: int) -> "SVM":
        large = self.solver == "auto" and rows > EXACT_ROWS and self.kind() == FREE
        return clone(self).set_params(solver="low-rank" if large else self.solver)

    def remarks(self) -> list[str]:
        why = [KindChoice(*self.choice_).sentence()] if hasattr(self, "choice_") else []
        return [*why, self.parts_.sentence() if self.is_monotone else self._kernel_sentence()]

    def _kernel_sentence(self) -> str:
        chosen = self._settings
        parts = [
            f"Kernel: {KERNELS[chosen.kernel]}",
            f"shrinkage {chosen.shrinkage:.0%}",
            *([f"additive part {chosen.additive:g}"] if chosen.additive else []),
            *(["ratios weighted by relevance"] if chosen.relevance else []),
        ]
        return f"{'; '.join(parts)}. Preparation: {PREPARATIONS[chosen.preparation]}."

    @property
    def _settings(self) -> SVMSettings:
        return SVMSettings(**self.settings_)

    @property
    def _space(self) -> Space:
        return Space(self.mean_, self.whitening_, self.knots_, self.ramp_heights_)

    def _fit_raw(self, sample: Sample) -> None:
        if self.solver not in SOLVERS:
            raise InputValueError(
                f"There is no solver '{self.solver}'.", f"Use {', '.join(SOLVERS)}."
            )
        if self.landmarks is not None and self.landmarks not in range(10, 5001):
            raise InputValueError(
                f"There cannot be {self.landmarks} landmarks.", "Give 10 to 5,000."
            )
        for former in ("monotone_parts_", "choice_"):
            self.__dict__.pop(former, None)
        kind, search = self.kind(), Search(sample, self.seed)
        if kind is None and search.is_possible:
            choice = KindChoice.of(*search.scores_of_both_kinds(self.get_params()))
            self.choice_, kind = list(choice), choice.kind
        if kind == FREE:
            self._fit_free(sample, search)
            return
        chosen = MonotoneSettings.of(self.get_params(), sample.y)
        parts = fit_monotone(sample.X.to_numpy(), self.variables_, sample.y, chosen)
        self.settings_, self.monotone_parts_ = chosen.as_parameters(), parts.as_state()

    def _score_raw(self, X: Floats) -> Floats:
        if not self.is_monotone:
            return super()._score_raw(X)
        return self.parts_.scores(dict(zip(self.variables_, X.T, strict=True)))

    def _fit_free(self, sample: Sample, search: Search) -> None:
        asked = {field.name: getattr(self, field.name) for field in fields(SVMSettings)}
        given = {name: value for name, value in asked.items() if value is not None}
        chosen = SVMSettings(**given)
        if self.r is None or self.c is None:
            chosen = search.tune(given)
        self.settings_ = asdict(chosen)
        self.preparation_ = Preparation(chosen.preparation).fit(sample.X)
        Z = self.preparation_.transform(sample.X)
        space = learn_space(Z, sample.y, chosen, sample.firms)
        self.mean_, self.whitening_, self.knots_, self.ramp_heights_ = space
        automatic = "exact" if len(Z) <= EXACT_ROWS else "low-rank"
        self.solver_ = automatic if self.solver == "auto" else self.solver
        if self.solver_ == "exact":
            self._fit_exact(Z, sample.y)
        else:
            self._fit_low_rank(Z, sample.y, sample.firms)

    def _fit_exact(self, Z: Floats, y: Flags) -> None:
        from core.scorers.svm.exact import solve_path  # numba is slow to load

        if len(y) > EXACT_ROWS_ON_REQUEST:
            raise FitError(
                f"The exact solver takes at most {EXACT_ROWS_ON_REQUEST:,} rows, not {len(y):,}.",
                "Leave the solver on 'auto'.",
            )
        space, chosen = self._space, self._settings
        U = space.whiten(Z)
        K = training_kernel(U, space.ramps(Z, np.float32), chosen)
        betas, intercepts = solve_path(K, y, [chosen.c])
        support = np.flatnonzero(betas[0])
        self.support_, self.centres_, self.coefficients_ = support, U[support], betas[0, support]
        self.ramp_weights_ = self.coefficients_ @ space.ramps(Z[support])
        self.intercept_ = float(intercepts[0])

    def _fit_low_rank(self, Z: Floats, y: Flags, firms: NDArray) -> None:
        space, chosen = self._space, self._settings
        U = space.whiten(Z)
        count = int(self.landmarks or _landmark_count(chosen.r, U.shape[1]))
        defaults = max(min(count // 2, int(y.sum())), count - int((y == 0).sum()))
        self.centres_ = U[steady_sample(y, firms, defaults, max(count - defaults, 1))]

        def features(rows: slice | NDArray) -> NDArray[np.float32]:
            K = smooth_kernel(U[rows], self.centres_, chosen)
            return np.hstack([K, space.ramps(Z[rows], np.float32)]) if chosen.additive else K

        gram = smooth_kernel(self.centres_, self.centres_, chosen, np.float64)
        root, capacity = low_rank.inverse_root(gram), chosen.c * class_shares(y)
        weights, self.intercept_ = low_rank.solve(features, root, y, capacity)
        self.coefficients_, self.ramp_weights_ = np.split(weights, [len(self.centres_)])

    def _score(self, Z: Floats) -> Floats:
        space, chosen = self._space, self._settings
        U, scores = space.whiten(Z), np.full(len(Z), self.intercept_)
        for rows in row_blocks(len(Z), 256):
            K = smooth_kernel(U[rows], self.centres_, chosen, np.float64)
            scores[rows] += K @ self.coefficients_
        if self.ramp_weights_.size:
            heights = self.ramp_weights_.reshape(len(space.knots), -1) * space.ramp_heights[:, None]
            scores += ramp_sum(Z, space.knots, heights)
        return scores


def _landmark_count(r: float, dimensions: int) -> int:
    """A narrow kernel needs more landmarks to cover the same firms."""
    reach = r / math.sqrt(dimensions)
    return 400 if reach >= 1.2 else 600 if reach >= 0.6 else 1000
