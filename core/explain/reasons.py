"""A reason for a rating: one theme, what it does to the PD, and the ratio that shows it."""

import math
from dataclasses import dataclass

from core.explain.themes import theme_of
from core.formatting import counted
from core.statements import Variable
from core.statements.variable import format_value

FELT = 1.05
"""A theme that changes the PD by a smaller factor is no reason."""
_SIZES = {"log(TA)": "total assets are", "log(S)": "sales are", "log(EMP)": "the staff is"}
"""Nobody thinks in logarithms, and a multiple of the median needs no unit."""


@dataclass(frozen=True)
class Evidence:
    variable: Variable
    value: float
    median: float
    """The peers'."""

    def words(self) -> str:
        variable = self.variable
        name = "it" if variable.level or theme_of(variable) == variable.label else variable.label
        if math.isnan(self.value):
            return f"{name} is missing, and imputed with caution"
        if variable.level:
            return f"it is {variable.level if self.value else f'not {variable.level}'}"
        if variable.name in _SIZES and abs(gap := self.value - self.median) < 20:
            return f"{_SIZES[variable.name]} {_multiple(math.exp(gap))} the peers' median"
        value, median = (_shown(variable, figure) for figure in (self.value, self.median))
        return f"{name} is {value}, against the peers' median of {median}"


def _multiple(factor: float) -> str:
    if factor >= 1:
        return f"{factor:,.{int(factor < 10)}f} times"
    return f"{factor:.0%} of" if factor >= 0.01 else "under 1% of"


def _shown(variable: Variable, value: float) -> str:
    if math.isinf(value) and variable.direction:
        return f"the {format_value(variable, value)} value (its denominator is not positive)"
    return format_value(variable, value)


@dataclass(frozen=True)
class ThemeEffect:
    """The factors of all themes lead from the peers' median PD to the firm's."""

    theme: str
    contribution: float
    """In score units."""
    pd_factor: float
    classes: float
    """Its share of the classes between the peers' median and the firm; positive is worse."""
    evidence: Evidence | None
    """None where no single ratio shows the effect."""

    @property
    def is_reason(self) -> bool:
        return self.evidence is not None and not 1 / FELT < self.pd_factor < FELT

    def sentence(self) -> str:
        size = f" by a factor of {max(self.pd_factor, 1 / self.pd_factor):,.1f}"
        if classes := round(abs(self.classes)):
            size += f", about {counted(classes, 'class', 'classes')}"
        return reason_words(self.theme, self.contribution, self.evidence, size)


def reason_words(theme: str, contribution: float, evidence: Evidence | None, size: str = "") -> str:
    effect = f"{theme} {'raises' if contribution > 0 else 'lowers'} the PD{size}"
    return f"{effect}: {evidence.words()}." if evidence else f"{effect}."
