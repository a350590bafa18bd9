"""Out-of-sample AR and PDs beside four open tools, on the same splits of real data.

Run `python -m benchmarks.accuracy`, with the `peers` extra installed.
"""

import argparse
import warnings
from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.isotonic import IsotonicRegression
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import log_loss

from benchmarks.common import REAL_DATA, print_header, print_row, timed
from benchmarks.peers import PEERS
from core import ModelSpec, RatingModel, Statements, accuracy_ratio, fit_model, read_statements
from core.rating.calibration import PD_CEILING, PD_FLOOR

Fold = tuple[Statements, Statements]
OURS = ("svm", "boosting", "blend", "auto")
LEFT_OUT = ("Attr21", "Attr27", "Attr37")


@dataclass
class Run:
    """One method on the folds of one data set."""

    scores: list[NDArray] = field(default_factory=list)
    seconds: float = 0.0
    models: list[RatingModel] = field(default_factory=list)


def polish_folds(file: str) -> list[Fold]:
    whole = read_statements(REAL_DATA / file)
    table = whole.variables.drop(columns=list(LEFT_OUT)).assign(default=whole.defaults.astype(int))
    table = table.drop_duplicates()
    fold = np.arange(len(table)) % 3
    return [
        (read_statements(table[fold != k]), read_statements(table[fold == k])) for k in range(3)
    ]


def us_folds() -> list[Fold]:
    whole = read_statements(REAL_DATA / "us_statements.csv").labelled
    early = whole.rows["year"].to_numpy() <= 2011
    return [(whole.take(early), whole.take(~early))]


def shrunk(folds: list[Fold], firms: int) -> list[Fold]:
    """Three training samples of so many statements, a fifth of them defaults."""
    small = []
    for seed, (train, test) in enumerate((folds * 3)[:3]):
        rng = np.random.default_rng(seed)
        sizes = ((1, firms // 5), (0, firms - firms // 5))
        rows = [rng.choice(np.flatnonzero(train.defaults == k), n, False) for k, n in sizes]
        small.append((train.take(np.sort(np.concatenate(rows))), test))
    return small


def run_all(folds: list[Fold]) -> dict[str, Run]:
    runs: dict[str, Run] = defaultdict(Run)
    for train, test in folds:
        X, fresh = (s.variables[train.default_variables].clip(-1e9, 1e9) for s in (train, test))
        for name, peer in PEERS.items():
            seconds, scores = timed(partial(peer, X, train.defaults.astype(int), fresh))
            runs[name].scores.append(scores)
            runs[name].seconds += seconds / len(folds)
        for name in OURS:
            seconds, model = timed(partial(fit_model, train, ModelSpec(model=name)))
            runs[name].scores.append(model.scorer.decision_function(model.predictors(test)))
            runs[name].seconds += seconds / len(folds)
            runs[name].models.append(model)
    return runs


def mean_ar(folds: list[Fold], run: Run, draws: list[NDArray] | None = None) -> float:
    rows = draws or [np.arange(len(test)) for _, test in folds]
    each = zip(folds, run.scores, rows, strict=True)
    return 100 * float(np.mean([accuracy_ratio(f[1].defaults[r], s[r]) for f, s, r in each]))


def paired_interval(folds: list[Fold], ours: Run, peer: Run) -> str:
    """The difference in AR, with the 95% interval from 1,000 resamples of the test firms."""
    rng, differences = np.random.default_rng(0), []
    codes = [np.unique(test.firms, return_inverse=True)[1] for _, test in folds]
    for _ in range(1000):
        times = [
            np.bincount(rng.integers(0, n, n), minlength=n) for c in codes for n in [c.max() + 1]
        ]
        draws = [np.repeat(np.arange(len(c)), t[c]) for c, t in zip(codes, times, strict=True)]
        differences.append(mean_ar(folds, ours, draws) - mean_ar(folds, peer, draws))
    low, high = np.quantile(differences, [0.025, 0.975])
    return f"{mean_ar(folds, ours) - mean_ar(folds, peer):+.1f} ({low:+.1f} to {high:+.1f})"


def log_losses(folds: list[Fold], run: Run) -> str:
    """Ours, Platt's and isotonic calibration, all learned from the same held-out scores."""
    losses = []
    for (_, test), model, scores in zip(folds, run.models, run.scores, strict=True):
        x, y = model.development.held_out_scores, model.development.defaults
        platt = LogisticRegression(C=1e6).fit(x[:, None], y).predict_proba(scores[:, None])[:, 1]
        steps = IsotonicRegression(y_min=PD_FLOOR, y_max=PD_CEILING, out_of_bounds="clip").fit(x, y)
        pds = (model.calibration(scores), platt, steps.predict(scores))
        losses.append([log_loss(test.defaults, each) for each in pds])
    return " / ".join(f"{loss:.5f}" for loss in np.mean(losses, axis=0))


def print_levels(fold: Fold, runs: dict[str, Run]) -> None:
    train, test = fold
    print_header(["US", "Training mean PD / default rate", "Riskiest 2%: PD, defaults / mean"])
    for name in OURS:
        model = runs[name].models[0]
        pds, flags = pd.Series(model.calibration(runs[name].scores[0])), test.defaults
        worst = pds.nlargest(len(pds) // 50).index
        lifts = f"{pds[worst].mean() / pds.mean():.1f}, {flags[worst].mean() / flags.mean():.1f}"
        print_row(
            [f"`{name}`", f"{model.rate(train)['pd'].mean() / train.defaults.mean():.3f}", lifts]
        )


def print_tables(sets: dict[str, list[Fold]], results: dict[str, dict[str, Run]]) -> None:
    each = [(sets[name], results[name]) for name in sets]
    print_header(["AR in % (seconds a fit)", *sets, "Mean"])
    for method in (*PEERS, *OURS):
        ars = [mean_ar(folds, runs[method]) for folds, runs in each]
        cells = [
            f"{ar:.1f} ({r[method].seconds:.1f})" for ar, (_, r) in zip(ars, each, strict=True)
        ]
        print_row([method if method in PEERS else f"`{method}`", *cells, f"{np.mean(ars):.1f}"])
    best = [max(PEERS, key=lambda peer: mean_ar(folds, runs[peer])) for folds, runs in each]
    print_header(["Points over the best peer (95% interval)", *sets])
    print_row(["The best peer", *best])
    for name in OURS:
        pairs = zip(each, best, strict=True)
        print_row([f"`{name}`", *(paired_interval(f, r[name], r[peer]) for (f, r), peer in pairs)])
    print_row(
        [
            "`auto` chose",
            *(", ".join(m.scorer.settings()["chosen"] for m in r["auto"].models) for _, r in each),
        ]
    )
    print_header(["AR that the fit reported", *sets])
    for name in ("svm", "auto"):
        reported = [np.mean([m.development.ar.value for m in r[name].models]) for _, r in each]
        print_row([f"`{name}`", *(f"{100 * ar:.1f}" for ar in reported)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--firms", type=int, help="train on small samples of so many statements")
    firms = parser.parse_args().firms
    warnings.simplefilter("ignore")  # the peers' own
    sets = {
        "Polish, one year": polish_folds("5year.arff"),
        "Polish, five years": polish_folds("1year.arff"),
        "US": us_folds(),
    }
    if firms:
        sets = {name: shrunk(folds, firms) for name, folds in sets.items()}
    results = {name: run_all(folds) for name, folds in sets.items()}
    print_tables(sets, results)
    if not firms:
        print_header(["Log loss: Obligor / Platt / isotonic", *sets])
        for name in OURS:
            print_row([f"`{name}`", *(log_losses(sets[s], results[s][name]) for s in sets)])
        print_levels(sets["US"][0], results["US"])


if __name__ == "__main__":
    main()
