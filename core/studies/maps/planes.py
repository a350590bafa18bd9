"""The ground of a map: two axes, the firms to draw, and the sample that models learn from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.decomposition import PCA

from core.errors import FitError, InputError
from core.formatting import counted
from core.rating.fitting import FEWEST_PER_CLASS
from core.resampling.evaluation import Sample
from core.resampling.parallel import one_blas_thread
from core.resampling.splits import sample_classes
from core.scorers.preparation import Preparation
from core.scorers.svm.monotone.directions import AMBIVALENT, known_direction
from core.statements import Statements, Variable
from core.studies.maps.axes import Axis, axis_for

FITTED_DEFAULTS, FITTED_SOLVENT = 1000, 1500
"""Two ratios need no more, and four exact fits of this size follow a slider."""
DRAWN_DEFAULTS, DRAWN_SOLVENT = 800, 800
"""More would hide the colours of the risky corner, and each move draws every point anew."""
TYPICAL_ROWS = 10_000


@dataclass(frozen=True, eq=False)
class Plane:
    x: Axis
    y: Axis
    grid: pd.DataFrame
    """What a model is asked at each point of the grid, row by row."""
    average_pd: float
    firms: pd.DataFrame
    """`name`, `period`, `x`, `y` and `default` of the statements to draw."""
    counts: tuple[int, int]
    """Defaulted and other statements that have both figures."""
    sample: Sample | None = None
    loadings: pd.DataFrame | None = None
    """How principal components are made of the ratios."""

    def drawn_sentence(self) -> str:
        defaults = int((self.firms["default"] == 1).sum())
        x, y = self.firms["x"], self.firms["y"]
        inside = x.between(self.x.low, self.x.high) & y.between(self.y.low, self.y.high)
        beyond = f"; {(~inside).sum():,} beyond the axes stand at the edge" * (not inside.all())
        return f"Drawn: {self.share_of(defaults, len(self.firms) - defaults)}{beyond}."

    def share_of(self, defaults: int, others: int) -> str:
        """A sample in words, such as `all 400 defaulted and 1,200 of 19,600 solvent statements`."""
        bad, good = (
            f"all {whole:,}" if part == whole else f"{part:,} of {whole:,}"
            for part, whole in zip((defaults, others), self.counts, strict=True)
        )
        kind = "other" if self.firms["default"].isna().any() else "solvent"
        return f"{bad} defaulted and {good} {kind} statements"


def grid_frame(x: Axis, y: Axis) -> pd.DataFrame:
    across, up = np.meshgrid(x.values, y.values)
    return pd.DataFrame({x.variable.name: across.ravel(), y.variable.name: up.ravel()})


def drawn_firms(
    statements: Statements, pair: pd.DataFrame, rows: NDArray[np.intp]
) -> tuple[pd.DataFrame, tuple[int, int]]:
    """`Plane.firms` and `Plane.counts` from these rows of two columns."""
    failed = statements.defaults[rows] == 1
    drawn = rows[sample_classes(failed, DRAWN_DEFAULTS, DRAWN_SOLVENT)]
    x, y = pair.iloc[drawn].to_numpy(np.float64).T
    firms = statements.rows[["name", "period", "default"]].iloc[drawn].assign(x=x, y=y)
    return firms, (int(failed.sum()), int((~failed).sum()))


def fitted_sample(statements: Statements, X: pd.DataFrame, rows: NDArray[np.intp]) -> Sample:
    """A sample of these labelled rows that is small enough for live fits."""
    y = statements.defaults[rows].astype(np.int8)
    kept = sample_classes(y, FITTED_DEFAULTS, FITTED_SOLVENT)
    return Sample(X.iloc[rows[kept]], y[kept], statements.firms[rows[kept]])


def check_pair(x: str, y: str) -> None:
    if x == y:
        raise InputError("A map needs two different ratios.", "Choose another for one axis.")


def ratio_plane(
    statements: Statements, x: str, y: str, even: bool = False, long_run_rate: float | None = None
) -> Plane:
    """The plane of two ratios, over the labelled statements that have both."""
    check_pair(x, y)
    variables = [statements.descriptions[name] for name in (x, y)]
    return _plane(statements, statements.variables[[x, y]], variables, even, long_run_rate)


@one_blas_thread
def component_plane(
    statements: Statements,
    variables: Sequence[str],
    even: bool = False,
    long_run_rate: float | None = None,
) -> Plane:
    """The plane of the first two principal components of the ratios' percentiles."""
    X = statements.variables[list(variables)]
    typical = X.sample(min(len(X), TYPICAL_ROWS), random_state=0)
    preparation = Preparation("percentiles").fit(typical)
    Z = preparation.transform(typical)
    if np.linalg.matrix_rank(np.atleast_2d(np.cov(Z.T)), tol=1e-9) < 2:
        raise FitError(
            "Two principal components need two ratios that differ.", "Choose more variables."
        )
    pca = PCA(2, whiten=True, svd_solver="covariance_eigh").fit(Z)
    y = statements.labelled.defaults
    part = statements.labelled.take(sample_classes(y, FITTED_DEFAULTS, TYPICAL_ROWS))
    projected = pca.transform(preparation.transform(part.variables[list(variables)]))
    pair = pd.DataFrame(projected, columns=["PC1", "PC2"])
    components = [
        Variable(f"PC{k}", f"Principal component {k}, {share:.0%} of the variance", "")
        for k, share in enumerate(pca.explained_variance_ratio_, 1)
    ]
    loadings = pd.DataFrame(
        {"Ratio": [statements.descriptions[name].title for name in variables]}
        | dict(zip(pair.columns, pca.components_, strict=True))
    )
    plane = _plane(part, pair, components, even, long_run_rate or float(y.mean()))
    return replace(plane, counts=(int(y.sum()), int((y == 0).sum())), loadings=loadings)


def _plane(
    statements: Statements,
    pair: pd.DataFrame,
    variables: Sequence[Variable],
    even: bool,
    long_run_rate: float | None,
) -> Plane:
    values, defaults = pair.to_numpy(np.float64), statements.defaults
    rows = np.flatnonzero(~np.isnan(values).any(1) & ~np.isnan(defaults))
    sample = fitted_sample(statements, pair, rows)
    for flag, word in ((1, "defaulted firm"), (0, "solvent firm")):
        if (firms := len(np.unique(sample.firms[sample.y == flag]))) < FEWEST_PER_CLASS:
            raise FitError(
                f"Both {' and '.join(pair.columns)} are known for only {counted(firms, word)}, "
                f"and a map needs {FEWEST_PER_CLASS}.",
                "Choose ratios with fewer missing values.",
            )
    x, y = (
        axis_for(variable, column, column[defaults[rows] == 1], even=even)
        for variable, column in zip(variables, values[rows].T, strict=True)
    )
    rate = long_run_rate or float(defaults[rows].mean())
    return Plane(x, y, grid_frame(x, y), rate, *drawn_firms(statements, pair, rows), sample)


@one_blas_thread
def telling_pair(statements: Statements, variables: Sequence[str]) -> tuple[str, str]:
    """Two ratios that fill a plane and separate the classes well, best of all along a curve."""
    if len(variables) < 2:
        raise FitError(
            f"A map needs two variables, and there is only {counted(len(variables), 'variable')}.",
            "Use more ratios. The PD curves show a single one.",
        )
    known = np.flatnonzero(~np.isnan(statements.defaults))
    y = statements.defaults[known]
    if not 0 < y.sum() < len(y) or any(name not in statements.variables for name in variables):
        return variables[0], variables[1]
    kept = sample_classes(y, 1000, 2000)
    X, y = statements.variables.iloc[known[kept]][list(variables)], y[kept]
    Z = X.rank(pct=True).fillna(0.5).to_numpy()
    Z = (Z - Z.mean(0)) / (Z.std(0) + 1e-12)
    gap, correlation = Z[y == 1].mean(0) - Z[y == 0].mean(0), Z.T @ Z / len(Z)
    # The squared Mahalanobis distance between the classes, for every pair at once.
    distance = gap[:, None] ** 2 - 2 * correlation * np.outer(gap, gap) + gap**2
    distance /= np.maximum(1 - correlation**2, 0.05)
    # What a U shape adds counts double: it is what a straight line cannot show.
    folded = (Z**2 - 1) / ((Z**2).std(0) + 1e-12)
    bend = (folded[y == 1].mean(0) - folded[y == 0].mean(0)) ** 2
    bend *= [not known_direction(name) and name not in AMBIVALENT for name in variables]
    bend = np.where(bend > gap**2, bend, 0)
    distance += 2 * (bend[:, None] + bend)
    drawable = np.isfinite(X.to_numpy())
    usable = np.minimum(drawable[y == 1].mean(0), drawable[y == 0].mean(0)) ** 2
    usable *= np.where(X.nunique() > 10, 1, np.where(X.nunique() > 1, 0.1, 0))
    merit = distance * np.outer(usable, usable) * np.where(abs(correlation) < 0.6, 1, 0.2)
    np.fill_diagonal(merit, -1)
    best = np.unravel_index(merit.argmax(), merit.shape)
    first, second = sorted(best, key=lambda k: -abs(gap[k]))
    return variables[first], variables[second]
