import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.manifold import Isomap

from core.metrics.discrimination import accuracy_ratio
from core.scorers.isomap import class_dissimilarities, geodesics, isomap, seeded_isomap
from core.scorers.registry import make_scorer


def arc(n=200, seed=0):
    """Points along a bent line, with their position on it."""
    rng = np.random.default_rng(seed)
    t = np.linspace(0, 5, n) + rng.normal(0, 0.005, n)
    return np.column_stack([np.cos(t), np.sin(t)]) + rng.normal(0, 0.01, (n, 2)), t


def test_unsupervised_isomap_matches_scikit_learn():
    X, _ = arc()
    ours, theirs = isomap(cdist(X, X), 6), Isomap(n_neighbors=6, n_components=1).fit_transform(X)
    assert ours * np.sign(ours @ theirs) == pytest.approx(theirs[:, 0], abs=1e-6)


def test_dissimilarities_follow_the_formula():
    distances = cdist(*[[[0], [1], [3]]] * 2)  # their mean is 2
    found = class_dissimilarities(distances, np.array([0, 0, 1]), 0.5)
    assert found[0] == pytest.approx([0, np.sqrt(1 - np.exp(-0.5)), np.exp(0.75) - 0.5])


def test_pieces_and_repeated_points_are_joined():
    X = np.array([0, 0, 0, 1, 10, 11, 30, 31.0])[:, None]
    assert geodesics(cdist(X, X), 1) == pytest.approx(cdist(X, X), abs=1e-6)


def test_a_few_seeds_place_all_the_other_points():
    X, t = arc()
    seeds = np.arange(5, 200, 20)
    line = seeded_isomap(cdist(X, X), 6, seeds, 3 * t[seeds] + 7)
    assert line == pytest.approx(3 * t + 7, abs=0.2)


@pytest.mark.parametrize("share", [0, 0.1, 0.3, 1])
@pytest.mark.parametrize("risky_end", [1, -1])
def test_new_firms_are_ranked_toward_default(share, risky_end):
    (X, t), (new, along) = arc(), arc(seed=1)
    fitted = make_scorer("ssa", seed_share=share).fit(X, risky_end * (t - 2.5) > 0.3)
    scores = fitted.decision_function(new)
    assert accuracy_ratio(risky_end * (along - 2.5) > 0.3, scores) > 0.9
    weights = np.exp(
        -(cdist(fitted.preparation_.transform(new), fitted.centres_) ** 2)
        / 2
        / fitted.bandwidth_**2
    )
    assert scores == pytest.approx(weights @ fitted.coordinates_ / weights.sum(1), abs=1e-8)


def test_labels_find_a_direction_that_the_shape_alone_hides():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(900, 2)) * [3, 1]
    y = X[:, 1] > 0
    ars = [
        accuracy_ratio(
            y[400:],
            make_scorer("ssa", seed_share=share, preparation="none")
            .fit(X[:400], y[:400])
            .decision_function(X[400:]),
        )
        for share in (0, 0.3, 1)
    ]
    assert ars[0] < 0.4 < 0.7 < min(ars[1:])
