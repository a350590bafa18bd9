"""Models judged out of time (2007's tables 4 and 5, 2011's figure 17)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.arrays import Floats
from core.errors import FitError
from core.formatting import counted, format_ar, listed
from core.metrics.discrimination import accuracy_ratio, ar_estimate
from core.progress import Progress, silent
from core.rating.fitting import FEWEST_PER_CLASS, chosen_variables, training_statements
from core.rating.gaps import refuse_look_ahead
from core.resampling.out_of_time import TimeSplit, bootstrap_in_time, time_splits
from core.resampling.parallel import parallel_map
from core.resampling.splits import sample_classes
from core.statements import Statements
from core.studies.comparison.contenders import Contender, Trainer

FEWEST_TESTED = 3


@dataclass(frozen=True)
class Design:
    """`gap`, `expanding` and `all_later` are those of `time_splits`."""

    gap: int = 1
    expanding: bool = False
    all_later: bool = False
    resamples: int = 0
    """0 to use all the statements of each side."""


@dataclass(frozen=True, eq=False)
class Timeline:
    """The splits in time that every contender gets."""

    whole: Statements
    training: Statements
    design: Design
    splits: list[TimeSplit]
    skipped: list[int]
    """Training years with too few defaults on one side."""


def draw_timeline(
    statements: Statements,
    variables: Sequence[str],
    design: Design,
    rows: NDArray[np.bool_] | None = None,
) -> Timeline:
    """The splits of all the statements, or of a segment's `rows`."""
    part = statements if rows is None else statements.take(rows)
    training = training_statements(part, chosen_variables(statements, variables))
    if training.rows["year"].nunique() < 2:
        raise FitError(
            f"{statements.name} does not have labelled statements of two years or more.",
            "Add earlier years, or name the period column.",
        )
    y, kept, skipped = training.defaults.astype(np.intp), [], []
    for one in time_splits(training.rows, design.gap, design.expanding, design.all_later):
        train, test = (np.bincount(y[side], minlength=2).min() for side in one.split)
        if train >= FEWEST_PER_CLASS and test >= FEWEST_TESTED:
            kept.append(one)
        else:
            skipped.append(one.year)
    if not kept:
        raise FitError(
            f"No training year has {FEWEST_PER_CLASS} defaults that were known "
            f"{counted(design.gap, 'year')} later, and {FEWEST_TESTED} defaults to be tested on.",
            "Train on all earlier years, test on all later years, or change the years between.",
        )
    return Timeline(statements, training, design, kept, skipped)


@dataclass(frozen=True, eq=False)
class Track:
    """One contender through the years."""

    contender: Contender
    ars: Floats
    """Shape (splits, resamples); one column where all the statements are used."""
    bounds: Floats
    """The 95% interval of each split's AR: shape (splits, 2)."""

    @property
    def medians(self) -> Floats:
        return np.median(self.ars, axis=1)


def track(entrant: Contender, timeline: Timeline, progress: Progress = silent) -> Track:
    """A contender that tunes itself does so on each split's training years alone."""
    refuse_look_ahead(entrant.spec.gaps)
    trainer = Trainer.of(entrant, timeline.training, timeline.whole)
    work = partial(_judge_year, trainer, entrant.tunes_itself(), timeline.design.resamples)
    holds_gil = trainer.scorer.holds_gil and bool(timeline.design.resamples)
    judged = parallel_map(work, timeline.splits, progress, "Year by year", holds_gil)
    ars, bounds = zip(*judged, strict=True)
    return Track(entrant, np.array(ars), np.array(bounds))


def _judge_year(
    trainer: Trainer, tunes: bool, resamples: int, one: TimeSplit
) -> tuple[Floats, Floats]:
    y, split = trainer.sample.y, one.split
    if not resamples:
        ar = ar_estimate(y[split.test], trainer.test_scores(split))
        return np.array([ar.value]), np.array([ar.low, ar.high])
    if tunes:
        rows = split.train[sample_classes(y[split.train], 800, 800)]
        trainer = replace(trainer, scorer=trainer.fit(rows).settled())
    draws = bootstrap_in_time(y, split, resamples)
    ars = np.array([accuracy_ratio(y[draw.test], trainer.test_scores(draw)) for draw in draws])
    return ars, np.quantile(ars, [0.025, 0.975])


@dataclass(frozen=True, eq=False)
class Backtest:
    title: str
    segment: str
    design: Design
    periods: pd.DataFrame
    """The years and counts of each split, indexed by its last training year."""
    tracks: tuple[Track, ...]
    skipped: list[int]

    @classmethod
    def of(cls, timeline: Timeline, tracks: Sequence[Track], segment: str = "") -> "Backtest":
        y, years = timeline.training.defaults, timeline.training.rows["year"].to_numpy()
        periods = [
            {
                "Training": _span(years[train]),
                "Testing": _span(years[test]),
                "Training defaults": int(y[train].sum()),
                "Test defaults": int(y[test].sum()),
                "Not yet known": not_yet_known,
            }
            for _, (train, test), not_yet_known in timeline.splits
        ]
        frame = pd.DataFrame(periods, index=[one.year for one in timeline.splits])
        title = ", ".join(filter(None, [timeline.whole.title, segment]))
        return cls(title, segment, timeline.design, frame, tuple(tracks), timeline.skipped)

    def headline(self) -> str:
        best, *others = sorted(self.tracks, key=lambda one: -one.medians.mean())
        label, mean = best.contender.label, format_ar(best.medians.mean())
        if not others:
            return f"Out of time, {label} has a mean AR of {mean}."
        rival = next((one for one in others if one.contender.spec.model == "logit"), others[0])
        wins = int((best.medians > rival.medians).sum())
        return (
            f"Out of time, {label} beats {rival.contender.label} in {wins} of "
            f"{counted(len(self.periods), 'test')}: mean AR {mean} against "
            f"{format_ar(rival.medians.mean())}."
        )

    def basis(self) -> str:
        resamples = self.design.resamples
        how = f"medians of {resamples} resamples" if resamples else "all statements of each side"
        sentences = [
            f"{self.title}: {how}. Models learn, and are tuned, only on outcomes that were known "
            "at the first test statement's date."
        ]
        specs = {one.contender.label: one.contender.spec for one in self.tracks}
        if seen := [label for label, s in specs.items() if s.chosen_on_data or s.selected]:
            sentences.append(
                f"But the variables or settings of {listed(seen)} were picked with the later "
                "years in view, which flatters the AR a little."
            )
        if self.skipped:
            years = listed([str(year) for year in self.skipped])
            sentences.append(f"Too few known defaults to train up to {years}, or to test after.")
        return " ".join(sentences)

    def table(self) -> pd.DataFrame:
        """The ARs, then the (median paired) gain of one model over another."""
        ars = {f"AR, {one.contender.label}": one.medians for one in self.tracks}
        pairs = list(combinations(self.tracks, 2))
        gains = {
            f"{a.contender.label} − {b.contender.label}": np.median(a.ars - b.ars, axis=1)
            for a, b in (pairs if len(self.tracks) <= 3 else pairs[: len(self.tracks) - 1])
        }
        table = self.periods.assign(**ars, **gains).reset_index(drop=True)
        return table[["Training", "Testing", *ars, *gains, *self.periods.columns[2:]]]


def _span(years: Floats) -> str:
    return " to ".join(dict.fromkeys(f"{year:.0f}" for year in (years.min(), years.max())))
