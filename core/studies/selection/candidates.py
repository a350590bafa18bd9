"""The variables that a selection may choose from, and the firms that it may look at."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict

from core.errors import FitError, InputError
from core.formatting import counted, format_ar, listed
from core.metrics.discrimination import accuracy_ratio
from core.rating.fitting import (
    as_sample,
    chosen_variables,
    reserved_for_judging,
    training_statements,
)
from core.resampling.evaluation import Sample
from core.resampling.splits import sample_classes
from core.statements import Statements

CORRELATION_ROWS = 5000
NEAR_TWINS = 0.9


class Rules(BaseModel):
    """What the analyst allows a selection to choose."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    pinned: tuple[str, ...] = ()
    barred: tuple[str, ...] = ()
    one_per_group: bool = False
    most_correlation: float | None = None
    """Of two ratios with a rank correlation beyond this, the weaker one is dropped."""


@dataclass(frozen=True, eq=False)
class Candidates:
    """All arrays and the table come from the firms that are not reserved for judging."""

    rules: Rules
    names: list[str]
    """Those that remain, the pinned first and then the strongest."""
    groups: dict[str, str]
    table: pd.DataFrame
    correlations: pd.DataFrame

    def headline(self) -> str:
        strongest = self.table.loc[self.table["AR alone"].idxmax()]
        twins = int((self.table["Correlation"].abs() > NEAR_TWINS).sum())
        best = f"{strongest['In words']} says most alone (AR {format_ar(strongest['AR alone'])})"
        repeats = f", and {twins} nearly {'repeats' if twins == 1 else 'repeat'} a stronger one"
        return f"Of {counted(len(self.table), 'variable')}, {best}{repeats if twins else ''}."


def seen_and_reserved(statements: Statements, variables: Sequence[str]) -> tuple[Sample, Sample]:
    """The statements that a selection may see, and those that are kept to judge it."""
    training = training_statements(statements, variables)
    sample, reserved = as_sample(training, variables), reserved_for_judging(training, statements, 0)
    return sample.take(np.flatnonzero(~reserved)), sample.take(np.flatnonzero(reserved))


def find_candidates(statements: Statements, rules: Rules | None = None) -> Candidates:
    rules = rules or Rules()
    if both := [name for name in rules.pinned if name in rules.barred]:
        raise InputError(f"{listed(both)} is both pinned and barred.", "Take it off one list.")
    names = chosen_variables(statements, [*rules.pinned, *statements.default_variables])
    seen, _ = seen_and_reserved(statements, names)
    ranked = seen.take(sample_classes(seen.y, CORRELATION_ROWS, CORRELATION_ROWS))
    ars = {
        str(name): abs(accuracy_ratio(ranked.y, ranks.fillna(0.5)))
        for name, ranks in ranked.X.rank(pct=True).items()
    }
    names.sort(key=lambda name: (name not in rules.pinned, -ars[name]))
    typical = seen.X.sample(min(len(seen.X), CORRELATION_ROWS), random_state=0)[names]
    correlations = typical.rank(pct=True).fillna(0.5).corr().fillna(0.0)
    kept: list[str] = []
    rows = []
    for k, name in enumerate(names):
        stronger, variable = correlations[name].iloc[:k], statements.descriptions[name]
        twin = stronger.abs().idxmax() if k else ""
        status = _status(name, rules, correlations[name][kept].abs(), ranked.X[name].nunique())
        kept += [name] if status in ("Pinned", "Candidate") else []
        rows.append(
            {"Ratio": name, "In words": variable.label, "Group": variable.group}
            | {"AR alone": ars[name], "Most like": twin, "Correlation": stronger.get(twin, np.nan)}
            | {"Status": status}
        )
    if not kept:
        raise FitError("No variable is left to choose from.", "Bar fewer variables.")
    groups = {name: statements.descriptions[name].group for name in kept}
    return Candidates(rules, kept, groups, pd.DataFrame(rows), correlations)


def _status(name: str, rules: Rules, likeness: pd.Series, distinct: int) -> str:
    if name in rules.pinned:
        return "Pinned"
    if name in rules.barred:
        return "Barred"
    if distinct < 2:
        return "Constant"
    if rules.most_correlation is not None and (likeness > rules.most_correlation).any():
        return f"Too like {likeness.idxmax()}"
    return "Candidate"
