"""A finished selection, and the choice among its steps. It is plain JSON, so a project keeps it."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict

from core.formatting import counted, format_ar
from core.rating.spec import ModelSpec
from core.scorers.registry import model_kind
from core.statements import Statements

CONTROL = "(random control)"
LEVEL = 0.1


class Step(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    variables: list[str]
    moved: str = ""
    """The variable that this step added or dropped; empty for the starting set."""
    ars: list[float]

    @property
    def median(self) -> float:
        return float(np.median(self.ars))

    def no_better_than(self, other: "Step") -> float:
        """The share of paired resamples in which this step does not beat the other."""
        return float(np.mean(np.array(self.ars) <= other.ars))


class Selection(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    spec: ModelSpec
    direction: Literal["forward", "backward"]
    candidates: list[str]
    steps: list[Step]

    @property
    def title(self) -> str:
        return f"{model_kind(self.spec.model).label}, {self.direction}"

    def by_size(self) -> list[Step]:
        return sorted(self.steps, key=lambda step: len(step.variables))

    def choice(self, level: float | None = LEVEL) -> Step | None:
        """The smallest model that the best does not beat at this level; with None, the best.

        Models that hold the control do not count, so there is none if noise came first.
        """
        steps = [step for step in self.by_size() if CONTROL not in step.variables]
        best = max(steps, key=lambda step: step.median, default=None)
        if best is None or level is None:
            return best
        return next(step for step in steps if best.no_better_than(step) > level)

    def headline(self, level: float | None = LEVEL, reserved_ar: float | None = None) -> str:
        """It quotes no AR of the search, which would flatter the choice."""
        label = model_kind(self.spec.model).label
        if (chosen := self.choice(level)) is None:
            return f"For {label}, no variable does better than random noise."
        kept = f"{len(chosen.variables)} of {counted(len(self.candidates), 'variable')}"
        if reserved_ar is None:
            return f"{label} keeps {kept}."
        return f"{label} keeps {kept}: AR {format_ar(reserved_ar)} on firms the search never saw."

    def price_of_parsimony(self, level: float | None = LEVEL) -> str:
        """What the choice gives up against the highest median; empty if nothing."""
        chosen, best = self.choice(level), self.choice(None)
        if chosen is None or best is None or best is chosen:
            return ""
        return (
            f"In the search, {counted(len(best.variables), 'variable')} gave a median "
            f"{100 * (best.median - chosen.median):.1f} points higher, but were no better in "
            f"{best.no_better_than(chosen):.0%} of the resamples."
        )

    def table(self, statements: Statements, level: float | None = LEVEL) -> pd.DataFrame:
        """One row per step. p and p_max: how often the larger of two models is no better."""
        chosen, rows = self.choice(level), []
        words = {name: variable.label for name, variable in statements.descriptions.items()}
        start = "(pinned variables)" if self.direction == "forward" else "(none yet)"
        for before, step in zip([None, *self.steps], self.steps, strict=False):
            rows.append(
                {
                    "Variables": len(step.variables),
                    "Added" if self.direction == "forward" else "Dropped": step.moved or start,
                    "In words": words.get(step.moved, ""),
                    "Median AR": step.median,
                    "p": _larger_no_better(step, before),
                    "p_max": _larger_no_better(step, chosen),
                    "Verdict": _verdict(step, chosen),
                }
            )
        return pd.DataFrame(rows)


def _larger_no_better(step: Step, other: Step | None) -> float:
    if other is None or other is step:
        return np.nan
    smaller, larger = sorted([step, other], key=lambda one: len(one.variables))
    return larger.no_better_than(smaller)


def _verdict(step: Step, chosen: Step | None) -> str:
    return "Selected" if step is chosen else "Holds the control" * (CONTROL in step.variables)


def choices_table(
    selections: Sequence[Selection], statements: Statements, level: float | None = LEVEL
) -> pd.DataFrame:
    """Which model chose which variable (2007's table 3), the most chosen first."""
    chosen = {one.title: step for one in selections if (step := one.choice(level))}
    every = [name for step in chosen.values() for name in step.variables]
    names = sorted(dict.fromkeys(every), key=lambda name: -every.count(name))
    marks = {
        f"{title} ({format_ar(step.median)})": ["✓" * (name in step.variables) for name in names]
        for title, step in chosen.items()
    }
    words = [statements.descriptions[name].label for name in names]
    return pd.DataFrame({"Ratio": names, "In words": words} | marks)
