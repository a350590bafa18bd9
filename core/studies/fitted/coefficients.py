"""The equation of a linear scorer, and the curves of the additive probit."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr

from core.rating.model import RatingModel
from core.scorers.additive_probit import GRID
from core.scorers.preparation import PREPARATIONS

HIGH_VIF = 10
CONTRARY = "Contrary sign"
EFFECT = "Effect per SD"


@dataclass(frozen=True, eq=False)
class Coefficients:
    table: pd.DataFrame
    """The intercept, then the variables by the size of their effect."""
    equation: str
    units: str
    """What the coefficients multiply, as a sentence."""


def coefficients(model: RatingModel) -> Coefficients:
    """For a model whose scorer is a `LinearScorer`. Columns that it has no figures for are left
    out, as are the standard errors of the linear SVM."""
    scorer = model.scorer
    values, factors = np.append(scorer.intercept_, scorer.coefficients_), scorer.inflation_
    notes = {
        "Constant": np.isnan(factors),
        "Separates the classes": np.isin(model.variables, scorer.faults_["separating"]),
        "Collinear": np.isinf(factors),
        CONTRARY: scorer.contrary_signs(),
        f"VIF above {HIGH_VIF}": factors > HIGH_VIF,
    }
    table = pd.DataFrame(
        {
            "Variable": ["Intercept", *(variable.title for variable in model.descriptions)],
            "Coefficient": values,
            "Standard error": scorer.errors_,
            "z": values / scorer.errors_,
            "p-value": 2 * ndtr(-np.abs(values / scorer.errors_)),
            EFFECT: np.append(np.nan, scorer.coefficients_ * scorer.deviations_),
            "VIF": np.append(np.nan, np.where(np.isinf(factors), np.nan, factors)),
            "Note": ["", *np.select(list(notes.values()), list(notes), "").tolist()],
        }
    )
    order = np.argsort(-table[EFFECT].abs().fillna(np.inf), kind="stable")
    table = table.iloc[order].reset_index(drop=True)
    if np.isnan(scorer.errors_).all():
        table = table.drop(columns=["Standard error", "z", "p-value"])
    return Coefficients(table, _equation(model), _units(model))


def _equation(model: RatingModel) -> str:
    pairs = zip(model.scorer.coefficients_, model.variables, strict=True)
    terms = "".join(f" {'−' if w < 0 else '+'} {abs(w):.4g} × {name}" for w, name in pairs if w)
    return f"score = {model.scorer.intercept_:.4g}".replace("= -", "= −") + terms


def _units(model: RatingModel) -> str:
    if (method := model.scorer.preparation) is None:
        return "Each coefficient weighs the normal quantile of its ratio's own PD curve."
    words = PREPARATIONS[method]
    return f"The coefficients apply to the prepared ratios: {words[0].lower()}{words[1:]}."


def additive_curves(model: RatingModel) -> pd.DataFrame:
    """For the additive probit: each ratio's own PD and its part of the score, by percentile.

    The part is measured from the median, and the ratios with the widest range come first.
    """
    scorer = model.scorer
    parts = scorer.coefficients_[:, None] * (scorer.curves_ - scorer.curves_[:, [len(GRID) // 2]])
    frames = [
        pd.DataFrame(
            {
                "Variable": model.variables[j],
                "Percentile": GRID,
                "Value": np.interp(GRID, *scorer.preparation_.knots_[j][::-1]),
                "Own PD": ndtr(scorer.curves_[j]),
                "Part of the score": parts[j],
            }
        ).iloc[::4]
        for j in np.argsort(-np.ptp(parts, axis=1), kind="stable")
    ]
    return pd.concat(frames, ignore_index=True)
