"""A book's loss in one year under one factor: its quantiles, and who drives the worst ones.

The factor runs over an even grid, so that rare years are drawn as often as usual ones and count
by their density. The largest loans default one by one. Given the factor, the many small ones add
up to a normal amount.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from core.arrays import Floats
from core.formatting import format_amount
from core.portfolio.capital import basel_correlation
from core.portfolio.cycle import check_correlation, conditional_pds
from core.portfolio.lifetime import LossSettings
from core.portfolio.loans import exposures, left_out_notices, lgds, maturities
from core.rating.book import Book
from core.rating.term_structure import one_year_pds

LEVELS = (0.99, 0.999)
SINGLE_LOANS = 1000

_STEP = 0.025
_FACTORS = np.arange(-5.5, 4.5, _STEP)
_DRAWS, _FEWEST_DRAWS, _MOST_DRAWS = 120_000_000, 300, 2000


@dataclass(frozen=True, eq=False)
class SimulatedLosses:
    losses: Floats
    """Sorted."""
    cumulative: Floats
    """The chance of each loss or a smaller one."""
    contributions: Floats
    """Each loan's mean loss in the years from the highest of `LEVELS` on."""

    def quantile(self, level: float) -> float:
        return float(
            self.losses[min(int(self.cumulative.searchsorted(level)), len(self.losses) - 1)]
        )

    def exceedance(self, points: int = 200) -> pd.DataFrame:
        """The chance of a larger loss, from nearly 1 down to one in 10,000."""
        chances = np.geomspace(0.999, 1e-4, points)
        return pd.DataFrame({"Loss": [self.quantile(1 - c) for c in chances], "Chance": chances})


def simulate_losses(pds: Floats, amounts: Floats, rho: Floats, seed: int = 0) -> SimulatedLosses:
    """For loans that lose their `amounts` in a default, with asset correlations `rho`."""
    rng, order = np.random.default_rng(seed), np.argsort(-amounts, kind="stable")
    large, small = order[:SINGLE_LOANS], order[SINGLE_LOANS:]
    draws = int(np.clip(_DRAWS / len(_FACTORS) / max(len(large), 1), _FEWEST_DRAWS, _MOST_DRAWS))
    group, group_pds = _grouped_pds(pds[small], rho[small])
    sums = [np.bincount(group, amounts[small] ** k, group_pds.shape[1]) for k in (1, 2)]
    means, variances = group_pds @ sums[0], (group_pds * (1 - group_pds)) @ sums[1]
    losses, defaults = np.empty((len(_FACTORS), draws)), []
    for k, z in enumerate(_FACTORS):
        chances = conditional_pds(pds[large], z, rho[large]).astype(np.float32)
        failed = rng.random((draws, len(large)), np.float32) < chances
        defaults.append(np.packbits(failed, axis=1))
        # Spread over the grid's cell, or a fine book's quantiles would come in steps.
        mean = np.interp(z + _STEP * (rng.random(draws) - 0.5), _FACTORS, means)
        rest = np.maximum(mean + np.sqrt(variances[k]) * rng.standard_normal(draws), 0)
        rows, loans = np.divmod(np.flatnonzero(failed), max(len(large), 1))  # faster than nonzero
        losses[k] = np.bincount(rows, amounts[large][loans], draws) + rest
    density = ndtr(_FACTORS + _STEP / 2) - ndtr(_FACTORS - _STEP / 2)
    weights = density / density.sum() / draws
    ranking = np.argsort(losses, axis=None)
    cumulative = np.cumsum(weights[ranking // draws])
    ordered = losses.ravel()[ranking]
    tail = losses >= ordered[cumulative.searchsorted(LEVELS[-1])]
    tail_weights = weights / (weights @ tail.sum(1))
    in_tail = np.zeros(len(pds))
    for k in np.flatnonzero(tail.any(1)).tolist():
        counts = np.unpackbits(defaults[k][tail[k]], axis=1, count=len(large)).sum(0)
        in_tail[large] += tail_weights[k] * counts
    in_tail[small] = ((tail_weights * tail.sum(1)) @ group_pds)[group]
    return SimulatedLosses(ordered, cumulative, in_tail * amounts)


def _grouped_pds(pds: Floats, rho: Floats) -> tuple[np.ndarray, Floats]:
    """Each loan's group of nearly equal risk, and the groups' PDs: shape (factors, groups)."""
    keys = np.round(200 * ndtri(pds.clip(1e-12, 1 - 1e-12))) + 1j * np.round(200 * rho)
    _, group, sizes = np.unique(keys, return_inverse=True, return_counts=True)
    typical = [np.bincount(group, values, len(sizes)) / sizes for values in (pds, rho)]
    return group, conditional_pds(typical[0], _FACTORS[:, None], typical[1])


@dataclass(frozen=True, eq=False)
class LossDistribution:
    exposure: float
    expected: float
    simulated: SimulatedLosses
    loans: pd.DataFrame
    """The loans that count, by their contribution to the worst years, the largest first."""
    basis: str
    notices: tuple[str, ...]

    @property
    def quantiles(self) -> dict[float, float]:
        """The loss at 99% and at 99.9%."""
        return {level: self.simulated.quantile(level) for level in LEVELS}

    def sentence(self) -> str:
        if not self.exposure:
            return "No rated firm has an exposure."
        rare, rarer = map(format_amount, self.quantiles.values())
        return (
            f"The expected loss is {format_amount(self.expected)}. The loss exceeds {rare} in one "
            f"year out of 100, and {rarer} in one out of 1,000."
        )

    def table(self) -> pd.DataFrame:
        losses = {"Expected loss": self.expected}
        losses |= {f"{100 * level:g}% loss": loss for level, loss in self.quantiles.items()}
        losses["Mean loss from the 99.9% loss on"] = self.loans["Contribution"].sum()
        table = pd.DataFrame({"Measure": list(losses), "Loss": list(losses.values())})
        return table.assign(**{"Share of exposure": table["Loss"] / (self.exposure or np.nan)})


def loss_distribution(
    book: Book,
    settings: LossSettings | None = None,
    correlation: float | None = None,
    seed: int = 0,
) -> LossDistribution:
    """With one asset `correlation` for all firms; None takes Basel's for each firm's PD."""
    settings, statements = settings or LossSettings(), book.statements
    pds = one_year_pds(book.ratings["pd"], book.model.pd_months)
    exposure, lgd = exposures(statements, settings.equal), lgds(statements, settings.terms)
    maturity = maturities(statements, settings.terms)
    loans = pd.DataFrame(
        {
            "ID": statements.rows["id"],
            "Firm": statements.rows["name"],
            "Class": book.ratings["rating"],
            "Exposure": exposure,
            "PD": pds,
            "Expected loss": pds * lgd.values * exposure,
        }
    )
    counts = loans["Expected loss"].notna().to_numpy() & ~np.isnan(maturity.values)
    rho, words = basel_correlation(pds[counts]), "Basel's asset correlation for each firm's PD"
    if correlation is not None:
        check_correlation(correlation)
        rho, words = np.full(len(rho), correlation), f"an asset correlation of {correlation:g}"
    simulated = simulate_losses(pds[counts], (lgd.values * exposure)[counts], rho, seed)
    total = simulated.contributions.sum() or np.nan
    loans = loans[counts].assign(
        Contribution=simulated.contributions, Share=simulated.contributions / total
    )
    basis = (
        f"One year, simulated with one common factor and a fixed seed: {words}, {lgd.words}. A "
        "borrower's contribution is its mean loss in the worst year out of 1,000 and beyond."
    )
    return LossDistribution(
        float(loans["Exposure"].sum()),
        float(loans["Expected loss"].sum()),
        simulated,
        loans.sort_values("Contribution", ascending=False, kind="stable"),
        basis,
        (*left_out_notices(statements, pds, exposure), *lgd.notices, *maturity.notices),
    )
