"""Synthetic statements whose true PD is known."""

import numpy as np
import pandas as pd
from scipy.special import expit

from core import read_statements


def true_pd(falling, rising, bent=0.0):
    return expit(-3.6 - 1.1 * falling + 0.9 * rising + 0.55 * (bent**2 - 1))


def planted(rows=6000, seed=0, noise=2, bent=True, **more):
    """`more` maps further headers to functions of the table."""
    rng = np.random.default_rng(seed)
    names = ["falling", "rising", "bent", *(f"noise{k}" for k in range(noise))]
    table = pd.DataFrame(rng.normal(size=(rows, len(names))), columns=names)
    pds = true_pd(table["falling"], table["rising"], table["bent"] * bent)
    table["default"] = (rng.random(rows) < pds).astype(int)
    table["id"] = [f"F{row // 4}" for row in range(rows)]
    table["year"] = 2010 + np.arange(rows) % 4
    return read_statements(table.assign(**more))
