"""The ARs of one resample when each of several variables joins, or leaves, a base set.

A selection needs tens of thousands of fits. So the SVM and the linear models are fitted below
their estimators, on columns that were prepared once; they rank as the estimators do.
"""

from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone

from core.arrays import Floats
from core.errors import FitError
from core.metrics.discrimination import accuracy_ratio
from core.resampling.evaluation import Sample
from core.resampling.splits import Split
from core.scorers.base import Scorer
from core.scorers.linear import SEPARATION_RIDGE
from core.scorers.newton import Loss, logistic_loss, probit_loss
from core.scorers.preparation import Preparation
from core.scorers.registry import model_name
from core.scorers.svm.settings import SVMSettings
from core.scorers.svm.space import held_out_scores, learn_space

NEWTON_STEPS = 14
SINGULAR = 1e-6


class Draw(NamedTuple):
    """The two sides of a resample."""

    train: Floats
    y: NDArray[np.int8]
    firms: NDArray[np.int64]
    test: Floats
    test_y: NDArray[np.int8]


class Trial(NamedTuple):
    """Columns in `moves` all leave `base`, one at a time, or all join it."""

    draw: Draw
    base: tuple[int, ...]
    moves: tuple[int, ...]

    @property
    def leaving(self) -> bool:
        return self.moves[0] in self.base

    def subsets(self) -> list[list[int]]:
        if self.leaving:
            return [[k for k in self.base if k != j] for j in self.moves]
        return [[*self.base, j] for j in self.moves]


class Method(NamedTuple):
    """How a scorer's trials are run."""

    preparation: str | None
    """Applied once to each draw; None where the estimator needs the raw ratios."""
    scores: Callable[[Trial], Sequence[NDArray]]
    moves_per_task: int
    holds_gil: bool

    def draw(self, sample: Sample, split: Split) -> Draw:
        train, test = (sample.X.iloc[rows].to_numpy(np.float64) for rows in split)
        if self.preparation:
            prepared = Preparation(self.preparation).fit(train)
            train, test = prepared.transform(train), prepared.transform(test)
        y, firms = sample.y[split.train], sample.firms[split.train]
        return Draw(train, y, firms, test, sample.y[split.test])

    def ars(self, trial: Trial) -> list[float]:
        return [accuracy_ratio(trial.draw.test_y, scores) for scores in self.scores(trial)]


def method_for(scorer: Scorer) -> Method:
    name, given = model_name(scorer), scorer.get_params(deep=False)
    if name == "svm" and None not in (given["r"], given["c"]) and not given["monotone"]:
        decided = {f.name: given[f.name] for f in fields(SVMSettings) if given[f.name] is not None}
        settings = SVMSettings(**decided)
        return Method(settings.preparation, partial(_svm_scores, settings), 64, False)
    losses = {"logit": logistic_loss, "probit": probit_loss, "da": _squared_loss}
    if name in losses:
        return Method(given["preparation"], partial(_linear_scores, losses[name]), 64, True)
    return estimator_method(scorer)


def estimator_method(scorer: Scorer) -> Method:
    """The way for any scorer: through its estimator, from the raw ratios."""
    return Method(
        None, partial(_each_subset, partial(_estimator_scores, scorer)), 4, scorer.holds_gil
    )


def _each_subset(fit: Callable[[Draw], NDArray], trial: Trial) -> list[NDArray]:
    draw, found = trial.draw, []
    for subset in trial.subsets():
        try:
            found.append(fit(draw._replace(train=draw.train[:, subset], test=draw.test[:, subset])))
        except FitError:  # constant in this resample, so no better than chance
            found.append(np.zeros(len(draw.test)))
    return found


def _estimator_scores(scorer: Scorer, draw: Draw) -> Floats:
    return clone(scorer).fit(draw.train, draw.y, draw.firms).decision_function(draw.test)


def _standardised(draw: Draw) -> tuple[Floats, Floats]:
    """Both sides by the training mean and deviation; a constant column becomes 0."""
    mean, deviation = draw.train.mean(0), draw.train.std(0)
    unit = np.divide(1, deviation, out=np.zeros(len(mean)), where=deviation > 1e-12 * abs(mean))
    return (draw.train - mean) * unit, (draw.test - mean) * unit


def _whole_svm_scores(settings: SVMSettings, draw: Draw) -> NDArray:
    space = learn_space(draw.train, draw.y, settings)
    return held_out_scores(space, draw.train, draw.y, draw.test, settings, [settings.c])[0]


def _svm_scores(settings: SVMSettings, trial: Trial) -> list[NDArray]:
    # numba is slow to load, and only this path needs it
    from core.scorers.svm.exact import solve_path
    from core.studies.selection import kernel_updates as fast

    is_plain = settings.kernel == "gaussian" and not (settings.additive or settings.relevance)
    found = _directions(trial, settings.shrinkage) if is_plain else None
    if found is None:
        return _each_subset(partial(_whole_svm_scores, settings), trial)
    n = len(trial.draw.y)
    base, directions = ((part / fast.kernel_unit(settings.r)).astype(np.float32) for part in found)
    inner, outer = fast.exponents(base[:n], base[:n]), fast.exponents(base[:n], base[n:])
    sign, K, scores = np.float32(1 if trial.leaving else -1), np.empty_like(inner), []
    for direction in np.ascontiguousarray(directions.T):
        fast.moved_kernel(inner, direction[:n], sign, K)
        beta = solve_path(K, trial.draw.y, [settings.c])[0][0]
        scores.append(fast.moved_scores(outer, direction[:n], direction[n:], sign, beta))
    return scores


def _directions(trial: Trial, shrinkage: float) -> tuple[Floats, Floats] | None:
    """The whitened base, and the direction that each move adds or takes, for all rows.

    None where an identity ties the columns together: then directions must be dropped.
    """
    base, moves = list(trial.base), list(trial.moves)
    train, test = _standardised(trial.draw)
    correlation = (1 - shrinkage) * (train.T @ train) / len(train)
    np.fill_diagonal(correlation, 1)
    variances, axes = np.linalg.eigh(correlation[np.ix_(base, base)])
    if (variances < SINGULAR).any():
        return None
    rows, to_white = np.vstack([train, test]), axes / np.sqrt(variances)
    white = rows[:, base] @ to_white
    if trial.leaving:
        own = to_white[[base.index(j) for j in moves]].T
        return white, white @ (own / np.linalg.norm(own, axis=0))
    explained = to_white.T @ correlation[np.ix_(base, moves)]
    left = 1 - (explained**2).sum(0)
    if (left < SINGULAR).any():
        return None
    return white, (rows[:, moves] - white @ explained) / np.sqrt(left)


def _squared_loss(margin: Floats) -> tuple[Floats, Floats, Floats]:
    """Least squares on the flags gives a multiple of the discriminant's slopes."""
    return (1 - margin) ** 2 / 2, 1 - margin, np.ones_like(margin)


def _linear_scores(loss: Loss, trial: Trial) -> list[NDArray]:
    train, test = (np.vstack([side.T, np.ones(len(side))]) for side in _standardised(trial.draw))
    columns = np.array([[*subset, -1] for subset in trial.subsets()])
    designs = (train * (2.0 * trial.draw.y - 1))[columns]
    points, unbounded = _newton(designs, loss, 0.0)
    if unbounded.any():
        points[unbounded] = _newton(designs[unbounded], loss, SEPARATION_RIDGE)[0]
    return list((points[:, None, :] @ test[columns])[:, 0])


def _newton(designs: Floats, loss: Loss, ridge: float) -> tuple[Floats, NDArray[np.bool_]]:
    """Many small fits at once, and which did not settle. `designs` is (fits, columns, rows)."""
    fits, width, n = designs.shape
    penalty = np.broadcast_to(1e-7 * np.eye(width), (fits, width, width)).copy()
    if ridge:  # on the whitened slopes, as in the estimators
        penalty[:, :-1, :-1] += ridge * designs[:, :-1] @ designs[:, :-1].mT / n
    points, moving = np.zeros((fits, width, 1)), np.arange(fits)
    margins = np.zeros((fits, n))
    for _ in range(NEWTON_STEPS):
        _, pull, curvature = loss(margins)
        hessian = (designs * curvature[:, None]) @ designs.mT + penalty
        step = np.linalg.solve(hessian, designs @ pull[..., None] - penalty @ points[moving])
        points[moving] += step
        change = (step.mT @ designs)[:, 0]
        margins += change
        if not (unsettled := np.abs(change).max(1) > 0.01).all():
            moving, designs, penalty, margins = (
                part[unsettled] for part in (moving, designs, penalty, margins)
            )
        if not len(moving):
            break
    return points[..., 0], np.isin(np.arange(fits), moving)
