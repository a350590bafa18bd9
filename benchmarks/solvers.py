"""The SVM's solvers beside scikit-learn's, on synthetic statements with 14 variables."""

from functools import partial

import numpy as np
from numpy.typing import NDArray
from sklearn.kernel_approximation import Nystroem
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC, LinearSVC

from benchmarks.common import FOURTEEN, print_target, print_target_header, timed
from core import SVM, accuracy_ratio, demo_statements
from core.rating.fitting import training_sample
from core.resampling.evaluation import Sample
from core.resampling.splits import bootstrap_splits
from core.scorers.kernels import whitening
from core.scorers.preparation import Preparation
from core.scorers.svm.settings import SVMSettings
from core.studies.tuning import TuningStudy

R, C = 5.0, 100.0
GAMMA = 1 / (2 * R**2)
TWELVE_CS = [float(c) for c in np.geomspace(1, 3000, 12)]


def synthetic(rows: int, seed: int = 0) -> Sample:
    return training_sample(demo_statements(rows, seed), FOURTEEN)


def whitened(train: Sample, test: Sample) -> tuple[NDArray, NDArray]:
    """The peers get the same preparation. It is not counted in their time."""
    preparation = Preparation().fit(train.X)
    mean, matrix = whitening(preparation.transform(train.X), SVMSettings().shrinkage)
    first, second = ((preparation.transform(part.X) - mean) @ matrix for part in (train, test))
    return first, second


def svc(U: NDArray, y: NDArray, c: float = C) -> SVC:
    return SVC(C=c / len(y), gamma=GAMMA, class_weight="balanced", cache_size=1000).fit(U, y)


def report(work: str, ours: tuple, peer: tuple, factor: float, tolerance: float | None) -> None:
    """`ours` and `peer` are seconds and AR; a tolerance of None asks for an AR no lower."""
    gap = ours[1] - peer[1]
    close = round(gap, 3) >= 0 if tolerance is None else abs(gap) <= tolerance
    cells = [f"{seconds:.2f} s, AR {ar:.4f}" for seconds, ar in (ours, peer)]
    target = f"{factor}×; AR {'no lower' if tolerance is None else f'within {tolerance}'}"
    ratio = peer[0] / ours[0]
    print_target(work, cells[0], cells[1], f"{ratio:.1f}×", target, ratio >= factor and close)


def resamples(sample: Sample, cs: list[float], factor: float) -> None:
    study, radii = TuningStudy(sample, SVMSettings()), iter([R + 1e-9, R + 2e-9, R + 3e-9])
    list(study.fill([2 * R], [C], 100))  # prepares the resamples, as the peer's are below

    def live() -> NDArray:
        r = next(radii)  # a new one each time, since the study keeps what it has found
        list(study.fill([r], cs, 100))
        return np.array([study.ars(r, c) for c in cs]).T

    pairs = [(sample.take(a), sample.take(b)) for a, b in bootstrap_splits(sample.y, sample.firms)]
    timed_part = len(pairs) if len(cs) == 1 else 20
    prepared = [(*whitened(train, test), train.y, test.y) for train, test in pairs[:timed_part]]

    def loop() -> list[list[float]]:
        return [
            [accuracy_ratio(flags, svc(U, y, c).decision_function(V)) for c in cs]
            for U, V, y, flags in prepared
        ]

    (seconds, ars), (peer_seconds, peer_ars) = timed(live, 3), timed(loop)
    ars, peer_seconds = ars[:timed_part], peer_seconds * len(pairs) / timed_part
    worst = np.abs(ars - peer_ars).max()
    work = f"100 resamples, {len(cs)} × c; `SVC` timed on {timed_part}; largest AR gap {worst:.4f}"
    report(work, (seconds, np.median(ars)), (peer_seconds, np.median(peer_ars)), factor, 0.002)


def medium_fit_and_scoring(test: Sample) -> None:
    train = synthetic(27_000)
    U, V = whitened(train, test)
    seconds, model = timed(partial(SVM(R, C).fit, train.X, train.y), 3)
    peer_seconds, peer = timed(partial(svc, U, train.y))
    part = slice(0, 15_000)
    peer_scoring, peer_scores = timed(partial(peer.decision_function, V[part]))
    ar = accuracy_ratio(test.y[part], model.decision_function(test.X[part]))
    peer_ar = accuracy_ratio(test.y[part], peer_scores)
    report("One fit, 27,000 rows, beside `SVC`", (seconds, ar), (peer_seconds, peer_ar), 50, 0.005)
    million = test.X.iloc[np.arange(1_000_000) % len(test.y)]
    scoring, _ = timed(partial(model.decision_function, million))
    peer_million = peer_scoring * 1_000_000 / len(peer_scores)
    work = "Scoring 1 million, beside `SVC` (timed on 15,000)"
    report(work, (scoring, ar), (peer_million, peer_ar), 50, 0.005)


def large_fit(train: Sample, test: Sample, loss: str) -> None:
    """The hinge is our own problem. The squared hinge, the peer's default, is a different one."""
    U, V = whitened(train, test)
    seconds, model = timed(partial(SVM(R, C).fit, train.X, train.y), 3)
    peer = make_pipeline(
        Nystroem(gamma=GAMMA, n_components=len(model.centres_), random_state=0),
        LinearSVC(C=C / len(U), class_weight="balanced", loss=loss),
    )
    peer_seconds, _ = timed(partial(peer.fit, U, train.y))
    ar = accuracy_ratio(test.y, model.decision_function(test.X))
    peer_ar = accuracy_ratio(test.y, peer.decision_function(V))
    work = f"One fit, 270,000 rows, beside `Nystroem` + `LinearSVC`, `{loss}`"
    report(work, (seconds, ar), (peer_seconds, peer_ar), 3, None)


def main() -> None:
    large, test = synthetic(270_000), synthetic(100_000, seed=1)
    print_target_header()
    resamples(large, [C], 15)
    resamples(large, TWELVE_CS, 40)
    medium_fit_and_scoring(test)
    for loss in ("hinge", "squared_hinge"):
        large_fit(large, test, loss)


if __name__ == "__main__":
    main()
