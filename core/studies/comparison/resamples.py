"""Models judged on the same bootstrap resamples, so that their differences are paired."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import isotonic_regression
from scipy.special import expit, logit

from core.arrays import Floats
from core.errors import FitError, ObligorError
from core.formatting import counted, format_ar, format_pd, listed
from core.metrics.discrimination import accuracy_ratio
from core.metrics.errors import Confusion, best_confusion, brier_score, confusion_at, error_curve
from core.progress import Progress, silent, stage
from core.rating.fitting import chosen_variables, reserved_for_judging, training_statements
from core.rating.gaps import LOOK_AHEAD_WARNING
from core.rating.model import RatingModel
from core.resampling.parallel import parallel_map
from core.resampling.splits import Split, assign_folds, bootstrap_splits
from core.scorers.newton import Problem, logistic_loss, minimise
from core.statements import Statements
from core.studies.comparison.contenders import (
    SLOW_MODELS,
    Contender,
    Trainer,
    contender,
    contender_name,
)
from core.studies.fitted.monotone import variables_to_refit

RESAMPLES, FEW_RESAMPLES = 100, 20


@dataclass(frozen=True, eq=False)
class PairedDraws:
    """The statements and the draws that every contender gets."""

    whole: Statements
    training: Statements
    splits: list[Split]
    reserved_only: bool
    """The variables were selected, so only firms that the selection never saw are tested."""


def draw_resamples(
    statements: Statements, variables: Sequence[str], resamples: int, selected: bool = False
) -> PairedDraws:
    training = training_statements(statements, chosen_variables(statements, variables))
    y = training.defaults
    splits = bootstrap_splits(y, training.firms, resamples)
    if selected:
        reserved = reserved_for_judging(training, statements, seed=0)
        splits = [Split(train, test[reserved[test]]) for train, test in splits]
        splits = [split for split in splits if 0 < y[split.test].sum() < len(split.test)]
        if not splits:
            raise FitError(
                "Too few defaults are left that the variable selection did not see.",
                "Compare the models on all usable variables.",
            )
    return PairedDraws(statements, training, splits, selected)


@dataclass(frozen=True, eq=False)
class Performance:
    """How one contender did."""

    contender: Contender
    variables: int
    ars: Floats
    errors: Floats
    """The mean `error_curve`."""
    defaults: NDArray[np.int8]
    pds: Floats
    """Of all resamples' test rows, at the population's level."""

    @property
    def label(self) -> str:
        return self.contender.label

    @property
    def median(self) -> float:
        return float(np.median(self.ars))

    def confusion(self, threshold: float | None) -> Confusion:
        """At a PD, or with None at the PD that gives the least α + β."""
        if threshold is None:
            return best_confusion(self.defaults, self.pds)
        return confusion_at(self.defaults, self.pds, threshold)


def judge(entrant: Contender, draws: PairedDraws, progress: Progress = silent) -> Performance:
    trainer = Trainer.of(entrant, draws.training, draws.whole)
    if entrant.tunes_itself():
        # On rows as few and as balanced as a resample's, since the best c depends on both.
        progress(0.0, "Tuning")
        trainer = replace(trainer, scorer=trainer.fit(np.concatenate(draws.splits[0])).settled())
    work = partial(_judge_split, trainer, float(trainer.sample.y.mean()))
    judged = parallel_map(work, draws.splits, progress, "Resampling", trainer.scorer.holds_gil)
    ars, curves, pds = zip(*judged, strict=True)
    defaults = np.concatenate([trainer.sample.y[split.test] for split in draws.splits])
    width = trainer.sample.X.shape[1]
    return Performance(
        entrant, width, np.array(ars), np.mean(curves, 0), defaults, np.concatenate(pds)
    )


def _judge_split(trainer: Trainer, rate: float, split: Split) -> tuple[float, Floats, Floats]:
    scores = trainer.test_scores(split)
    y, firms = trainer.sample.y[split.test], trainer.sample.firms[split.test]
    return accuracy_ratio(y, scores), error_curve(y, scores), crossed_pds(scores, y, firms, rate)


def crossed_pds(scores: Floats, y: NDArray, firms: NDArray, rate: float) -> Floats:
    """PDs for each half of the firms from a logistic curve fitted to the other half.

    The log-odds are a parabola in the score's rank. That suits every model's scale, and does not
    overshoot at the risky end, where a sample has hardly any solvent firms. The level is `rate`'s.
    """
    order = np.argsort(scores)
    ranks = scores[order].searchsorted(scores, "left") + scores[order].searchsorted(scores, "right")
    u = ranks / len(y) - 1
    design = np.column_stack([np.ones(len(y)), 2 * u, 0.5 * u**2])  # scaled for the ridge
    half, pds = assign_folds(y, firms, 2, np.random.default_rng(0)) == 0, np.full(len(y), rate)
    for learn in (half, ~half):
        if 0 < y[learn].sum() < learn.sum():
            signed = Problem(design[learn] * (2.0 * y[learn, None] - 1), np.ones(learn.sum()))
            log_odds = design @ minimise(signed, logistic_loss, 0.25, np.zeros(3), 1e-6).point
            log_odds[order] = isotonic_regression(log_odds[order]).x
            pds[~learn] = expit(log_odds[~learn] + logit(rate) - logit(y[learn].mean()))
    return pds


@dataclass(frozen=True, eq=False)
class Comparison:
    records: tuple[Performance, ...]
    title: str
    defaults: int
    solvent: int
    drawn: tuple[int, int]
    """Defaulted and solvent statements in a training sample."""
    reserved_only: bool

    @classmethod
    def of(cls, draws: PairedDraws, records: Sequence[Performance]) -> "Comparison":
        y = draws.training.defaults.astype(np.intp)
        (solvent, defaults), (good, bad) = np.bincount(y), np.bincount(y[draws.splits[0].train])
        counts = int(defaults), int(solvent), (int(bad), int(good))
        return cls(tuple(records), draws.whole.title, *counts, draws.reserved_only)

    @property
    def default_rate(self) -> float:
        return self.defaults / (self.defaults + self.solvent)

    @property
    def resamples(self) -> int:
        return len(self.records[0].ars)

    def ranked(self) -> list[Performance]:
        return sorted(self.records, key=lambda record: -record.median)

    def pairs(self) -> list[tuple[Performance, Performance]]:
        """Every two models, the better one first."""
        return list(combinations(self.ranked(), 2))

    def cap(self, record: Performance) -> tuple[Floats, Floats]:
        """The mean CAP curve, for a population with the file's default rate."""
        alpha, beta = record.errors
        return self.default_rate * (1 - alpha) + (1 - self.default_rate) * beta, 1 - alpha

    def headline(self) -> str:
        best, *others = self.ranked()
        if not others:
            return f"{best.label} has a median AR of {format_ar(best.median)}."
        # The model to beat is Logit, where it runs and does not lead.
        rival = next((r for r in others if r.contender.spec.model == "logit"), others[0])
        wins = int((best.ars > rival.ars).sum())
        if np.array_equal(best.ars, rival.ars):
            return f"{best.label} and {rival.label} rank alike: median AR {format_ar(best.median)}."
        return (
            f"{best.label} beats {rival.label} in {wins} of {self.resamples} resamples: median AR "
            f"{format_ar(best.median)} against {format_ar(rival.median)}."
        )

    def decision_headline(self, threshold: float | None) -> str:
        best = self.ranked()[0]
        found = best.confusion(threshold)
        return (
            f"From a PD of {format_pd(found.threshold)}, {best.label} refuses "
            f"{1 - found.alpha:.0%} of the defaulters and {found.beta:.0%} of the solvent firms."
        )

    def basis(self) -> str:
        """What the figures were measured on, and what flatters them."""
        tested = "firms that the variable selection did not see" if self.reserved_only else ""
        sentences = [
            f"Out of sample, on {counted(self.resamples, 'resample')} of {self.title}. Each model "
            f"learns from about {self.drawn[0]:,} defaulted and {self.drawn[1]:,} solvent "
            f"statements and is tested on other {tested or 'firms'}; fitted on the whole file it "
            "usually does better."
        ]
        if flattered := [r.label for r in self.records if _settings_note(r.contender)]:
            sentences.append(
                f"The settings of {listed(flattered)} were chosen once, on statements that are "
                "also tested here, which flatters the AR a little."
            )
        if any(r.contender.spec.gaps == "neighbouring-years" for r in self.records):
            sentences.append(LOOK_AHEAD_WARNING)
        return " ".join(sentences)

    def table(self) -> pd.DataFrame:
        top = np.max([record.ars for record in self.records], axis=0)
        return pd.DataFrame(
            {
                "Model": record.label,
                "Median AR": record.median,
                "95% from": np.quantile(record.ars, 0.025),
                "95% to": np.quantile(record.ars, 0.975),
                "Best in": np.mean(record.ars == top),
                "Brier score": brier_score(record.defaults, record.pds, self.default_rate),
                "Variables": record.variables,
                "Note": _settings_note(record.contender),
            }
            for record in self.ranked()
        )

    def differences(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "Model": first.label,
                "Against": second.label,
                "Share of wins": np.mean(gains > 0),
                "Median gain": np.median(gains),
                "Mean gain": gains.mean(),
                "95% from": np.quantile(gains, 0.025),
                "95% to": np.quantile(gains, 0.975),
            }
            for first, second in self.pairs()
            for gains in [first.ars - second.ars]
        )

    def decisions(self, threshold: float | None) -> pd.DataFrame:
        """Each model's `Performance.confusion` at this threshold, scaled to the file."""
        cells = ("Defaults refused", "Defaults accepted", "Solvent refused", "Solvent accepted")
        return pd.DataFrame(
            {"Model": record.label, "Threshold PD": found.threshold}
            | {"α error": found.alpha, "β error": found.beta}
            | {"Hit rate": found.hit_rate(self.default_rate)}
            | {"Balanced hit rate": found.hit_rate(0.5)}
            | dict(zip(cells, found.matrix(self.defaults, self.solvent).round().flat, strict=True))
            for record in self.ranked()
            for found in [record.confusion(threshold)]
        )


def _settings_note(entrant: Contender) -> str:
    if entrant.tunes_itself():
        return "Tuned once, on these statements"
    return "Settings picked on these statements" if entrant.spec.chosen_on_data else ""


def compare_with(
    model: RatingModel,
    statements: Statements,
    rivals: Sequence[str] = ("logit", "da"),
    resamples: int = RESAMPLES,
    progress: Progress = silent,
) -> Comparison:
    """The model's specification beside other models on its variables, refitted in each resample.

    A rival that the data does not allow is left out.
    """
    names = list(dict.fromkeys([contender_name(model), *rivals]))
    resamples = min(resamples, FEW_RESAMPLES) if SLOW_MODELS.intersection(names) else resamples
    selected = model.spec.selected and statements.digest == model.development.data_digest
    variables = variables_to_refit(model)
    draws = draw_resamples(statements, variables, resamples, selected)
    entrants = [contender(name, variables, selected, model) for name in names]
    records = [judge(entrants[0], draws, stage(progress, 0, 0.6))]
    for k, entrant in enumerate(entrants[1:]):
        share = 0.4 / (len(entrants) - 1)
        with suppress(ObligorError):
            part = stage(progress, 0.6 + k * share, 0.6 + (k + 1) * share)
            records.append(judge(entrant, draws, part))
    return Comparison.of(draws, records)
