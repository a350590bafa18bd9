"""The score-to-PD curve beside the defaults that it should predict."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import betaincinv

from core.rating.calibration import population_weights
from core.rating.model import RatingModel

Floats = NDArray[np.float64]

COLLATERAL_PD = 0.001
MOST_BINS = 14


def observed_rates(model: RatingModel) -> pd.DataFrame:
    """Held-out training statements in bins of the score, with Jeffreys' 95% intervals.

    The bins hold about equally many expected defaults, or solvent firms where those are rarer,
    so each rate is about equally sure. They are cut without looking at the outcomes. Rates are
    moved to the long-run default rate if one is set.
    """
    order = np.argsort(model.development.held_out_scores)
    scores, y = model.development.held_out_scores[order], model.development.defaults[order]
    weights = population_weights(y, model.spec.calibration_spec().long_run_rate)
    odds_factor = weights[y == 1][0] / weights[y == 0][0]
    pds = model.calibration(scores)
    in_sample = _with_odds(pds, 1 / odds_factor)
    # The square root gives the many safe firms a few bins of their own.
    evidence = np.cumsum(np.sqrt(in_sample * (1 - in_sample)))
    count = int(np.clip(np.bincount(y).min() // 8, 3, MOST_BINS))
    steps = np.minimum((evidence / evidence[-1] * count).astype(int), count - 1)
    member = np.unique(steps[scores.searchsorted(scores)], return_inverse=True)[1]
    counts, defaults = np.bincount(member), np.bincount(member, y)
    low, high = (betaincinv(defaults + 0.5, counts - defaults + 0.5, q) for q in (0.025, 0.975))
    return pd.DataFrame(
        {
            "Median score": scores[counts.cumsum() - (counts + 1) // 2],
            "Statements": counts,
            "Defaults": defaults.astype(int),
            "Mean PD": np.bincount(member, weights * pds) / np.bincount(member, weights),
            "Held-out default rate": _with_odds(defaults / counts, odds_factor),
            "95% from": _with_odds(np.where(defaults > 0, low, 0), odds_factor),
            "95% to": _with_odds(np.where(defaults < counts, high, 1), odds_factor),
        }
    )


def _with_odds(rates: Floats, factor: float) -> Floats:
    return factor * rates / (factor * rates + 1 - rates)
