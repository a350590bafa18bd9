import threading

import numpy as np
import pandas as pd
import pytest
from sklearn.base import BaseEstimator
from sklearn.metrics import roc_auc_score

from core.resampling.evaluation import Sample, out_of_fold_scores
from core.resampling.parallel import parallel_results, thread_map
from core.resampling.search import weigh_steps
from core.resampling.splits import bootstrap_splits, firm_folds


def panel(seed, rows=4000, rate=0.03):
    rng = np.random.default_rng(seed)
    return (rng.random(rows) < rate).astype(np.int8), rng.integers(0, rows // 5, rows) * 7


@pytest.mark.parametrize("seed", range(5))
def test_no_split_has_a_firm_on_both_sides(seed):
    y, firms = panel(seed)
    for train, test in firm_folds(y, firms, seed=seed) + bootstrap_splits(y, firms, 10, seed=seed):
        assert not set(firms[train]) & set(firms[test])
        assert y[train].any()
        assert y[test].any()


def test_folds_test_each_row_once_and_share_the_defaulters_evenly():
    y, firms = panel(0)
    folds = firm_folds(y, firms)
    assert sorted(np.concatenate([test for _, test in folds])) == list(range(len(y)))
    assert np.ptp([len(set(firms[test][y[test] == 1])) for _, test in folds]) <= 1


def test_resamples_hold_400_of_each_class_where_there_are_enough():
    y, firms = panel(0, 60_000, 0.05)
    splits = bootstrap_splits(y, firms, 3)
    assert {tuple(np.bincount(y[rows])) for split in splits for rows in split} == {(400, 400)}
    assert set(splits[0].train) != set(splits[1].train)


class Memory(BaseEstimator):
    """Knows the fate of every firm that it was trained on, and nothing else."""

    def fit(self, X, y, groups):
        self.fates_ = pd.Series(y).groupby(X["firm"].to_numpy()).max()
        return self

    def decision_function(self, X):
        return X["firm"].map(self.fates_).fillna(0).to_numpy() + X["noise"].to_numpy()


def test_a_model_that_memorises_firms_gains_nothing_out_of_fold():
    _, firms = panel(0)
    y = (firms % 3 == 0).astype(np.int8)
    X = pd.DataFrame({"firm": firms, "noise": np.random.default_rng(0).random(len(y))})
    by_firm, by_row = (
        roc_auc_score(y, out_of_fold_scores(Memory(), Sample(X, y, groups)))
        for groups in (firms, np.arange(len(y)))
    )
    assert by_firm == pytest.approx(0.5, abs=0.04)
    assert by_row > 0.9


def test_parallel_work_keeps_its_order_and_stops_when_abandoned():
    assert thread_map(lambda k: k * k, range(7)) == [0, 1, 4, 9, 16, 25, 36]
    started = []
    results = parallel_results(
        lambda k: started.append(k) or np.linalg.svd(np.eye(150)), range(9000)
    )
    next(results)
    results.close()
    assert len(started) < 9000


def test_tasks_really_run_side_by_side(monkeypatch):
    monkeypatch.setattr("core.resampling.parallel.CORES", 2)
    meeting = threading.Barrier(2, timeout=30)
    assert sorted(parallel_results(lambda _: meeting.wait(), range(2))) == [0, 1]


def mean_step(merit):
    return sum(
        step * weight for step, weight in weigh_steps(int, merit, [-9, 9], noise=0.1).items()
    )


def test_the_search_follows_real_gains_and_ignores_small_ones():
    assert mean_step(lambda step: -abs(step - 4)) == pytest.approx(4, abs=0.01)
    assert mean_step(lambda step: -step) == pytest.approx(-9, abs=0.01)
    assert abs(mean_step(lambda step: 0.01 * step)) < 0.05


def test_a_gain_just_above_the_noise_ends_where_one_just_below_it_does():
    below, above = (
        mean_step(lambda step, g=gain: {0: 0, 1: g}.get(step, -1)) for gain in (0.099, 0.101)
    )
    assert (below, above) == pytest.approx((0.5, 0.5), abs=0.01)


def test_work_that_holds_the_gil_stays_on_its_thread(monkeypatch):
    monkeypatch.setattr("core.resampling.parallel.CORES", 2)
    done = parallel_results(lambda k: (k, threading.get_ident()), range(6), holds_gil=True)
    assert list(done) == [(k, threading.get_ident()) for k in range(6)]
