"""Random splits that keep each firm on one side.

`y` is a vector of 0 and 1. `firms` holds one code per row; without it each row is a firm.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.arrays import Rows
from core.errors import FitError


class Split(NamedTuple):
    """Positions of the rows to learn from and of the rows to be judged on."""

    train: Rows
    test: Rows


def assign_folds(y: NDArray, firms: NDArray | None, folds: int, rng: np.random.Generator) -> Rows:
    """A number below `folds` for each row: firms are shuffled and dealt out, defaulters first."""
    firm = np.arange(len(y)) if firms is None else np.unique(firms, return_inverse=True)[1]
    failed = np.bincount(firm, y) > 0
    order = np.argsort(rng.random(len(failed)) - failed)
    fold = np.empty(len(failed), np.intp)
    fold[order] = np.arange(len(failed)) % folds
    return fold[firm]


def firm_lots(firms: NDArray, seed: int = 0) -> NDArray[np.uint64]:
    """A random number per row that depends on its firm's code and the seed alone."""
    codes = firms.astype(np.int64) if firms.dtype.kind in "iu" else pd.factorize(firms)[0]
    salt = np.random.default_rng(seed).integers(2**63, dtype=np.uint64)
    return pd.util.hash_array(codes.view(np.uint64) ^ salt)


def firm_folds(y: NDArray, firms: NDArray | None, folds: int = 5, seed: int = 0) -> list[Split]:
    """Cross-validation folds with about as many defaulters in each.

    Each class is lined up by `firm_lots` and cut into equal runs, so a few rows more or less move
    only the firms beside a cut.
    """
    lots = firm_lots(np.arange(len(y)) if firms is None else np.asarray(firms), seed)
    firm = np.unique(lots, return_inverse=True)[1]
    failed = np.bincount(firm, y) > 0
    fold = np.empty(len(failed), np.intp)
    for members in (np.flatnonzero(failed), np.flatnonzero(~failed)):
        fold[members] = np.arange(len(members)) * folds // max(len(members), 1)
    fold = fold[firm]
    return [Split(np.flatnonzero(fold != k), np.flatnonzero(fold == k)) for k in range(folds)]


def reserved_rows(y: NDArray, firms: NDArray | None, seed: int = 0) -> NDArray[np.bool_]:
    """The quarter of the firms that a variable selection leaves unseen, to be judged on."""
    return assign_folds(y, firms, 4, np.random.default_rng([seed, 1])) == 0


def _some(rows: Rows, most: int, rng: np.random.Generator) -> Rows:
    return rows[rng.choice(len(rows), min(most, len(rows)), replace=False)]


def sample_classes(y: NDArray, defaults: int, solvent: int, seed: int = 0) -> Rows:
    """Sorted positions of at most so many rows of each class."""
    rng = np.random.default_rng(seed)
    bad, good = np.flatnonzero(y == 1), np.flatnonzero(y == 0)
    return np.sort(np.concatenate([_some(bad, defaults, rng), _some(good, solvent, rng)]))


def steady_sample(y: NDArray, firms: NDArray | None, defaults: int, solvent: int) -> Rows:
    """As `sample_classes`, but nearly the same statements give nearly the same sample."""
    if (failed := np.count_nonzero(y)) <= defaults and len(y) - failed <= solvent:
        return np.arange(len(y))
    firms = np.arange(len(y)) if firms is None else np.asarray(firms)
    within_firm = pd.Series(y).groupby([firms, y]).cumcount().to_numpy(np.uint64)
    order = np.argsort(pd.util.hash_array(firm_lots(firms) + within_firm))
    return np.sort(np.append(order[y[order] == 1][:defaults], order[y[order] == 0][:solvent]))


def bootstrap_splits(
    y: NDArray, firms: NDArray | None, resamples: int = 100, per_class: int = 400, seed: int = 0
) -> list[Split]:
    """Pairs of samples that share no firm, each with up to `per_class` rows of either class."""
    rng = np.random.default_rng(seed)
    classes = np.flatnonzero(y == 1), np.flatnonzero(y == 0)
    splits = []
    for _ in range(resamples):
        # Dealing a pool of candidates, not the whole file, keeps a draw's cost flat.
        pool = np.concatenate([_some(rows, 3 * per_class, rng) for rows in classes])
        side = assign_folds(y[pool], None if firms is None else firms[pool], 2, rng)
        cells = [[pool[(side == s) & (y[pool] == k)][:per_class] for k in (1, 0)] for s in (0, 1)]
        if not all(len(cell) for pair in cells for cell in pair):
            raise FitError(
                "Too few firms defaulted, or stayed solvent, to put some on each side of a split.",
                "Load statements of more firms.",
            )
        splits.append(Split(*map(np.concatenate, cells)))
    return splits
