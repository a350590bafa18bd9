"""Variable selection for the SVM (r = 5, c = 10), beside a loop over scikit-learn's SVC.

Run `python -m benchmarks.selection`. The statements are synthetic.
"""

import argparse
from functools import partial

import numpy as np
from sklearn.svm import SVC

from benchmarks.common import print_target, print_target_header, timed
from benchmarks.solvers import whitened
from core import ModelSpec, Statements, accuracy_ratio, demo_statements
from core.resampling.splits import bootstrap_splits
from core.studies.selection.candidates import Rules, find_candidates, seen_and_reserved
from core.studies.selection.result import CONTROL, Selection
from core.studies.selection.search import Direction, select_variables

R, C = 5.0, 10.0
SPEC = ModelSpec(settings={"r": R, "c": C})
STATEMENTS = 100_000
"""Enough defaults for resamples of 800 + 800 rows."""
PEER_RESAMPLES = 5


def select(statements: Statements, ratios: int, direction: Direction, resamples: int) -> Selection:
    rules = Rules(barred=tuple(statements.default_variables[ratios:]))
    return select_variables(
        statements, SPEC, find_candidates(statements, rules), direction, resamples
    )


def svc_loop(statements: Statements, found: Selection) -> tuple[float, float]:
    """The seconds that `SVC` would need for a backward search, and its largest gap in AR.

    Each step's winner is timed on a few resamples, and stands for all of that step's fits.
    """
    sample, _ = seen_and_reserved(statements, found.candidates)
    noise = np.random.default_rng(0).standard_normal(len(sample.y))
    sample = sample._replace(X=sample.X.assign(**{CONTROL: noise}))
    splits = bootstrap_splits(sample.y, sample.firms, min(PEER_RESAMPLES, len(found.steps[0].ars)))
    total, gaps = 0.0, [0.0]
    for step in found.steps:
        part = sample._replace(X=sample.X[step.variables])
        fits = len(step.ars) * (len(step.variables) + 1 if step.moved else 1)
        for (train, test), ours in zip(splits, step.ars, strict=False):
            U, V = whitened(part.take(train), part.take(test))
            peer = SVC(C=C / len(U), gamma=1 / (2 * R**2), class_weight="balanced")
            fitting, _ = timed(partial(peer.fit, U, sample.y[train]))
            scoring, scores = timed(partial(peer.decision_function, V))
            total += (fitting + scoring) * fits / len(splits)
            if CONTROL not in step.variables:  # the two controls are different draws
                gaps.append(abs(accuracy_ratio(sample.y[test], scores) - ours))
    return total, max(gaps)


def summary(seconds: float, found: Selection) -> str:
    chosen = found.choice()
    kept = f"{len(chosen.variables)} kept, median AR {chosen.median:.4f}" if chosen else "none kept"
    return f"{seconds:.1f} s, {kept}"


def main(resamples: int = 100) -> None:
    statements = demo_statements(STATEMENTS)
    select(statements, 2, "forward", 2)  # compiles
    print_target_header()
    seconds, found = timed(partial(select, statements, 25, "forward", resamples))
    work = f"Forward selection, 25 ratios, {resamples} resamples"
    print_target(work, summary(seconds, found), "", f"{seconds:.1f} s", "90 s", seconds < 90)
    seconds, found = timed(partial(select, statements, 33, "backward", resamples))
    peer, gap = svc_loop(statements, found)
    print_target(
        f"Backward selection, 33 ratios, {resamples} resamples, beside `SVC` (timed on a part)",
        summary(seconds, found),
        f"{peer:.0f} s, largest AR gap {gap:.4f}",
        f"{peer / seconds:.1f}×",
        "15×; AR within 0.002",
        peer / seconds >= 15 and gap <= 0.002,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--resamples", type=int, default=100)
    main(parser.parse_args().resamples)
