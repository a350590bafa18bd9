"""The stepwise search itself."""

from functools import partial
from typing import Literal

import numpy as np

from core.arrays import Floats
from core.errors import InputError
from core.formatting import format_ar
from core.metrics.discrimination import Estimate, ar_estimate
from core.progress import Progress, silent, stage
from core.rating.spec import ModelSpec
from core.resampling.parallel import one_blas_thread, parallel_map, thread_map
from core.resampling.splits import bootstrap_splits, sample_classes
from core.scorers.registry import model_kind
from core.statements import Statements
from core.studies.selection.candidates import Candidates, seen_and_reserved
from core.studies.selection.result import CONTROL, Selection, Step
from core.studies.selection.trials import Draw, Method, Trial, method_for

Direction = Literal["forward", "backward"]

JUDGING_DEFAULTS, JUDGING_SOLVENT = 2000, 4000


@one_blas_thread
def select_variables(
    statements: Statements,
    spec: ModelSpec,
    candidates: Candidates,
    direction: Direction = "forward",
    resamples: int = 100,
    most: int | None = None,
    progress: Progress = silent,
) -> Selection:
    """Add, or drop, the variable that leaves the highest median AR, step by step.

    A forward search ends at `most` variables. The firms that are reserved for judging stay unseen.
    """
    scorer, label = spec.scorer(len(candidates.names)), model_kind(spec.model).label
    if scorer.required_variables(statements.variables.columns):
        raise InputError(f"{label} has a fixed formula.", "Select variables for another model.")
    sample, _ = seen_and_reserved(statements, candidates.names)
    noise = np.random.default_rng([spec.seed, 2]).standard_normal(len(sample.y))
    sample = sample._replace(X=sample.X.assign(**{CONTROL: noise}))
    method, splits = method_for(scorer), bootstrap_splits(sample.y, sample.firms, resamples)
    progress(0.0, "Drawing the resamples")
    draws = thread_map(partial(method.draw, sample), splits)
    names, walk = [*candidates.names, CONTROL], _Walk(candidates, direction, most)
    steps, done, so_far = [], 0, ""
    if walk.chosen:
        ars = _trial_ars(method, draws, walk.chosen[:-1], walk.chosen[-1:], silent, "")[:, 0]
        steps.append(Step(variables=[names[j] for j in walk.chosen], ars=list(ars)))
    while moves := walk.moves():
        total = done + walk.trials_left()
        part = stage(progress, done / total, (done + len(moves)) / total)
        ars = _trial_ars(method, draws, walk.chosen, moves, part, f"step {len(steps) + 1}{so_far}")
        medians = np.median(ars, axis=0)
        best = int(np.lexsort([ars.mean(0), medians])[-1])  # small samples tie in the median
        walk.take(moves[best])
        moved, chosen = names[moves[best]], [names[j] for j in walk.chosen]
        steps.append(Step(variables=chosen, moved=moved, ars=list(ars[:, best])))
        done += len(moves)
        verb = "added" if direction == "forward" else "dropped"
        so_far = f" (last {verb} {moved}: median AR {format_ar(medians[best])})"
    return Selection(spec=spec, direction=direction, candidates=candidates.names, steps=steps)


class _Walk:
    """Which columns are in, and which may move next. The control is the last column."""

    def __init__(self, candidates: Candidates, direction: Direction, most: int | None) -> None:
        rules, names = candidates.rules, candidates.names
        self.forward = direction == "forward"
        self.groups = [*(candidates.groups.values() if rules.one_per_group else names), CONTROL]
        self.pinned = [j for j, name in enumerate(names) if name in rules.pinned]
        self.most = most or len(self.groups)
        self.chosen = list(self.pinned)
        while not self.forward and (free := self._free()):
            self.chosen.append(free[0])  # the strongest of its group

    def _free(self) -> list[int]:
        taken = {self.groups[j] for j in self.chosen}
        return [j for j, group in enumerate(self.groups) if group not in taken]

    def moves(self) -> list[int]:
        if self.forward:
            return self._free() if len(self.chosen) < self.most else []
        return [j for j in self.chosen if j not in self.pinned] if len(self.chosen) > 1 else []

    def take(self, move: int) -> None:
        (self.chosen.append if self.forward else self.chosen.remove)(move)

    def trials_left(self) -> int:
        moves = self.moves()
        steps = len({self.groups[j] for j in moves})
        counts = np.linspace(len(moves), 1, steps)
        return round(counts[: self.most - len(self.chosen) if self.forward else steps].sum())


def _trial_ars(
    method: Method,
    draws: list[Draw],
    base: list[int],
    moves: list[int],
    progress: Progress,
    step: str,
) -> Floats:
    """Shape (draws, moves)."""
    size = method.moves_per_task
    parts = [tuple(moves[start : start + size]) for start in range(0, len(moves), size)]
    trials = [Trial(draw, tuple(base), part) for draw in draws for part in parts]
    ars = parallel_map(method.ars, trials, progress, step, method.holds_gil)
    return np.concatenate(ars).reshape(len(draws), -1)


def reserved_ar(statements: Statements, spec: ModelSpec, variables: list[str]) -> Estimate:
    """The AR on the firms that no selection sees, of a model fitted on the others."""
    seen, reserved = seen_and_reserved(statements, variables)
    seen, reserved = (
        part.take(sample_classes(part.y, JUDGING_DEFAULTS, solvent))
        for part, solvent in ((seen, JUDGING_SOLVENT), (reserved, 5 * JUDGING_SOLVENT))
    )
    fitted = spec.scorer(len(variables)).fit(*seen)
    return ar_estimate(reserved.y, fitted.decision_function(reserved.X))
