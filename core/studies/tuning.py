"""AR against r and c: the same bootstrap resamples at every setting, filled in as they finish."""

import math
import time
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.arrays import Floats
from core.formatting import format_ar, format_setting
from core.metrics.discrimination import accuracy_ratio
from core.progress import Progress, silent
from core.resampling.evaluation import Sample
from core.resampling.parallel import parallel_results, row_blocks
from core.resampling.splits import Split, bootstrap_splits
from core.scorers.preparation import Preparation
from core.scorers.registry import make_scorer
from core.scorers.svm.monotone.fitting import PreparedSplit
from core.scorers.svm.monotone.settings import MonotoneSettings
from core.scorers.svm.settings import SVMSettings
from core.scorers.svm.space import held_out_scores, learn_space

Settings = SVMSettings | MonotoneSettings

RESAMPLES, HEATMAP_RESAMPLES, FIRST_RESAMPLES = 100, 20, 4
R_GRID = (0.5, 1.0, 2.0, 3.0, 5.0, 10.0, 20.0, 50.0)
C_GRID = (1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1000.0, 3000.0, 10_000.0, 30_000.0)
BAND = (0.1, 0.9)
KEPT_VARIABLES = 130
"""Up to so many variables, prepared resamples are small enough to keep between settings."""


@dataclass(frozen=True)
class TuningResult:
    """What is known so far around one setting. ARs are medians over the resamples."""

    r: float
    c: float
    ars: Floats
    """At this setting, for each finished resample."""
    logit_ars: Floats
    by_r: pd.DataFrame
    by_c: pd.DataFrame
    surface: pd.DataFrame
    """r down and c across, all on the first `HEATMAP_RESAMPLES` resamples."""
    share_done: float

    @property
    def logit_ar(self) -> float:
        return float(np.median(self.logit_ars)) if len(self.logit_ars) else math.nan

    @property
    def table(self) -> pd.DataFrame:
        both = pd.concat([self.by_r, self.by_c]).drop_duplicates(["r", "c"])
        return both.sort_values(["r", "c"]).reset_index(drop=True)

    def sentence(self) -> str:
        return _sentence(self.r, self.c, self.ars, self.logit_ars)


def _sentence(r: float, c: float, ars: Floats, logit_ars: Floats) -> str:
    setting = f"At r = {format_setting(r)} and c = {format_setting(c)}"
    if not len(ars):
        return f"{setting} the first resamples are under way."
    found = f"{setting} the SVM's median AR is {format_ar(float(np.median(ars)))}"
    if len(paired := logit_ars[: len(ars)]) < len(ars):
        return f"{found} over {len(ars)} resamples."
    logit = format_ar(float(np.median(paired)))
    return f"{found}. It beats Logit ({logit}) in {(ars > paired).sum()} of {len(ars)} resamples."


class _FreeSplit:
    """What `PreparedSplit` is to the monotone SVM."""

    def __init__(self, train: Floats, y: NDArray, test: Floats, family: SVMSettings) -> None:
        preparation = Preparation(family.preparation).fit(train)
        self._train, self._test = preparation.transform(train), preparation.transform(test)
        self._space, self._y, self._family = learn_space(self._train, y, family), y, family

    def held_out_scores(self, r: float, cs: Sequence[float]) -> NDArray:
        settings = replace(self._family, r=r)
        return held_out_scores(self._space, self._train, self._y, self._test, settings, cs)


class _Resample:
    """One pair of samples. What r and c do not change is worked out once."""

    def __init__(self, X: Floats, names: list[str], y: NDArray, split: Split) -> None:
        self.train, self.y, self.names = X[split.train], y[split.train], names
        self.test, self.test_y = X[split.test], y[split.test]
        self._prepared: _FreeSplit | PreparedSplit | None = None

    def svm_ars(self, family: Settings, r: float, cs: Sequence[float]) -> list[float]:
        prepared = self._prepared
        if prepared is None:
            if isinstance(family, MonotoneSettings):
                prepared = PreparedSplit(self.train, self.y, self.test, self.names, family)
            else:
                prepared = _FreeSplit(self.train, self.y, self.test, family)
            self._prepared = prepared if len(self.names) <= KEPT_VARIABLES else None
        return [accuracy_ratio(self.test_y, row) for row in prepared.held_out_scores(r, cs)]

    def logit_ar(self) -> float:
        logit = make_scorer("logit").fit(self.train, self.y)
        return accuracy_ratio(self.test_y, logit.decision_function(self.test))


def _svm_ars(family: Settings, task: tuple[float, list[float], list[_Resample]]) -> Floats:
    r, cs, resamples = task
    return np.array([resample.svm_ars(family, r, cs) for resample in resamples]).T


def _logit_ars(resamples: list[_Resample]) -> list[float]:
    return [resample.logit_ar() for resample in resamples]


class TuningStudy:
    """Holds the ARs found so far. Several threads may fill it and read `result` at once.

    `family` gives every setting but r and c.
    """

    def __init__(
        self, sample: Sample, family: Settings, resamples: int = RESAMPLES, seed: int = 0
    ) -> None:
        X = sample.X.to_numpy(np.float64)
        splits = bootstrap_splits(sample.y, sample.firms, resamples, seed=seed)
        self.family = family
        names = [str(name) for name in sample.X.columns]
        self._resamples = [_Resample(X, names, sample.y, split) for split in splits]
        self._ars: dict[tuple[float, float], Floats] = {}
        self._alone: dict[tuple[float, float], Floats] = {}
        self._logit = np.full(resamples, np.nan)

    @property
    def nbytes(self) -> int:
        """About the most memory that it will take: each resample may gain a prepared copy."""
        return 2 * sum(each.train.nbytes + each.test.nbytes for each in self._resamples)

    def ars(self, r: float, c: float) -> Floats:
        """One AR for each resample; NaN where it is not yet known."""
        return self._ars.setdefault((r, c), np.full(len(self._resamples), np.nan))

    def _ars_alone(self, r: float, c: float) -> Floats:
        """The ARs of a setting solved by itself, which the sentence rests on.

        Along a curve each c starts from the one before, and stops elsewhere within the solver's
        tolerance. A figure in words must not depend on where the sliders have been.
        """
        return self._alone.setdefault((r, c), np.full(len(self._resamples), np.nan))

    def finished(self, r: float, c: float) -> int:
        return len(_finished(self.ars(r, c)))

    def points_around(self, r: float, c: float) -> int:
        """How many points the two curves through this setting have so far."""
        points = {(r, c), *((each, c) for each in R_GRID), *((r, each) for each in C_GRID)}
        return sum(self.finished(*point) >= FIRST_RESAMPLES for point in points)

    def is_compared(self, r: float, c: float) -> bool:
        """Whether every resample is in for this setting, and for Logit."""
        return not np.isnan(self._ars_alone(r, c) + self._logit).any()

    def sentence(self, r: float, c: float) -> str:
        return _sentence(r, c, _finished(self._ars_alone(r, c)), _finished(self._logit))

    def fill(self, rs: Sequence[float], cs: Sequence[float], resamples: int) -> Generator[None]:
        """Work out every pair of `rs` and `cs` on the first resamples; yields as results arrive.

        A single setting is solved by itself, even where a curve has passed through it.
        """
        wanted, known = [], self._ars_alone if len(rs) == len(cs) == 1 else self.ars
        for block in row_blocks(min(resamples, len(self._resamples)), 2 if len(cs) > 1 else 4):
            for r in rs:
                if open_cs := [c for c in cs if np.isnan(known(r, c)[block]).any()]:
                    wanted.append((r, open_cs, block))
        tasks = [(r, open_cs, self._resamples[block]) for r, open_cs, block in wanted]
        work, holds_gil = partial(_svm_ars, self.family), isinstance(self.family, MonotoneSettings)
        with closing(parallel_results(work, tasks, holds_gil)) as results:
            for (r, open_cs, block), found in zip(wanted, results, strict=True):
                for c, ars in zip(open_cs, found, strict=True):
                    self.ars(r, c)[block] = known(r, c)[block] = ars
                yield

    def fill_logit(self) -> Generator[None]:
        blocks = [b for b in row_blocks(len(self._logit), 4) if np.isnan(self._logit[b]).any()]
        tasks = [self._resamples[block] for block in blocks]
        with closing(parallel_results(_logit_ars, tasks, holds_gil=True)) as results:
            for block, found in zip(blocks, results, strict=True):
                self._logit[block] = found
                yield

    def _fill_comparison(self, r: float, c: float) -> Generator[None]:
        yield from self.fill([r], [c], len(self._resamples))
        yield from self.fill_logit()

    def compare(self, r: float, c: float) -> None:
        """Work out this setting and Logit on every resample."""
        for _ in self._fill_comparison(r, c):
            pass

    def fill_around(
        self, r: float, c: float, pause: float = 0.0, nearby: Sequence[tuple[float, float]] = ()
    ) -> Generator[None]:
        """All that the charts show: the setting itself, then rough curves, then the rest.

        After the setting's first points it leaves the cores to the browser for `pause` seconds.
        The `nearby` settings get their first points too, so that a slider finds them ready.
        """
        everything = len(self._resamples)
        yield from self.fill([r], [c], FIRST_RESAMPLES)
        time.sleep(pause)
        yield
        yield from self._fill_comparison(r, c)
        for near_r, near_c in nearby:
            yield from self.fill([near_r], [near_c], FIRST_RESAMPLES)
        for resamples in (FIRST_RESAMPLES, HEATMAP_RESAMPLES, everything):
            yield from self.fill([r], C_GRID, resamples)
            if resamples <= HEATMAP_RESAMPLES:
                yield from self.fill(R_GRID, sorted({*C_GRID, c}), resamples)
            yield from self.fill(R_GRID, [c], resamples)
            for near_r, near_c in nearby if resamples == FIRST_RESAMPLES else ():
                yield from self.fill([near_r], C_GRID, resamples)
                yield from self.fill(R_GRID, [near_c], resamples)

    def result(self, r: float, c: float) -> TuningResult:
        along_r = [(each, c) for each in sorted({*R_GRID, r})]
        along_c = [(r, each) for each in sorted({*C_GRID, c})]
        cells = np.array([[self.ars(a, b)[:HEATMAP_RESAMPLES] for b in C_GRID] for a in R_GRID])
        shown = np.array([[self._staged(ars) for ars in row] for row in cells])
        curves = np.array([self.ars(*point) for point in along_r + along_c])
        known = [~np.isnan(part).ravel() for part in (curves, cells, self._logit)]
        surface = np.ma.median(np.ma.masked_invalid(shown), axis=2).filled(np.nan)
        return TuningResult(
            r=r,
            c=c,
            ars=_finished(self.ars(r, c)),
            logit_ars=_finished(self._staged(self._logit)),
            by_r=self._curve(along_r),
            by_c=self._curve(along_c),
            surface=pd.DataFrame(surface, R_GRID, C_GRID),
            share_done=float(np.concatenate(known).mean()),
        )

    def _staged(self, ars: Floats) -> Floats:
        """The ARs up to the last whole stage, since each change redraws a chart."""
        finished = len(_finished(ars))
        stages = (0, FIRST_RESAMPLES, HEATMAP_RESAMPLES, len(ars))
        return np.where(np.arange(len(ars)) < max(s for s in stages if s <= finished), ars, np.nan)

    def _curve(self, points: list[tuple[float, float]]) -> pd.DataFrame:
        found = [(point, _finished(self._staged(self.ars(*point)))) for point in points]
        rows = [(*p, *np.quantile(ars, [0.5, *BAND]), len(ars)) for p, ars in found if len(ars)]
        columns = ["r", "c", "Median AR", "10th percentile", "90th percentile", "Resamples"]
        return pd.DataFrame(rows, columns=columns)


def _finished(ars: Floats) -> Floats:
    return ars[~np.isnan(ars)]


def tuning_result(
    sample: Sample, settings: Settings, resamples: int = RESAMPLES, progress: Progress = silent
) -> TuningResult:
    """The finished study around one setting."""
    study = TuningStudy(sample, settings, resamples)
    for step, _ in enumerate(study.fill_around(settings.r, settings.c)):
        if step % 20 == 0:
            progress(study.result(settings.r, settings.c).share_done, "Resampling")
    return study.result(settings.r, settings.c)
