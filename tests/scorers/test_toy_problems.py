"""The talk's three problems in the plane, judged on fresh points."""

import numpy as np
import pytest

from core import SVM


def spirals(rng, y):
    angle = np.pi * (0.5 + 3 * rng.random(len(y)))
    arm = (angle / np.pi * (2 * y - 1))[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    return arm + 0.1 * rng.normal(size=arm.shape)


def orange_peel(rng, y):
    return rng.normal(size=(len(y), 2)) * np.where(y == 1, 2, 0.5)[:, None]


def four_gaussians(rng, y):
    side = rng.choice([-2, 2], len(y))
    return np.column_stack([side, side * (2 * y - 1)]) + rng.normal(size=(len(y), 2))


# No rule can do better than 89% on the orange peel and 95.6% on the four Gaussians.
@pytest.mark.parametrize(
    ("draw", "n", "r", "c", "least"),
    [
        (spirals, 400, 0.4, 1000, 0.995),
        (orange_peel, 200, 2, 100, 0.8),
        (four_gaussians, 400, 2, 100, 0.94),
    ],
)
def test_the_svm_solves_it(draw, n, r, c, least):
    rng, y, fresh = np.random.default_rng(0), np.arange(n) % 2, np.arange(5000) % 2
    model = SVM(r, c, preparation="none", shrinkage=0).fit(draw(rng, y), y)
    assert model.score(draw(rng, fresh), fresh) >= least
