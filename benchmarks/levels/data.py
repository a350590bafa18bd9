"""The sets on which PD levels are measured, and their splits by firm."""

from functools import cache

import numpy as np
import pandas as pd

from benchmarks.common import REAL_DATA
from core import Statements, read_statements
from core.arrays import Floats, Rows
from core.statements.demo import demo_table

MOST_TEST_ROWS = 40_000
_POLISH_LEAKS = ["Attr21", "Attr27", "Attr37"]


def _polish(*files: str) -> Statements:
    wholes = [read_statements(REAL_DATA / file) for file in files]
    tables = [whole.variables.assign(default=whole.defaults.astype(int)) for whole in wholes]
    return read_statements(pd.concat(tables, ignore_index=True).drop(columns=_POLISH_LEAKS))


SETS = {
    "polish-1": lambda: _polish("5year.arff"),
    "polish-5": lambda: _polish("1year.arff"),
    "polish": lambda: _polish("5year.arff", "1year.arff"),
    "us": lambda: read_statements(REAL_DATA / "us_statements.csv"),
    "taiwan": lambda: read_statements(REAL_DATA / "taiwan.csv"),
    "spain": lambda: read_statements(REAL_DATA / "spain.csv"),
    "demo": lambda: read_statements(demo_table(20_000, 0)),
    "synthetic": lambda: read_statements(demo_table(90_000, 0)),
}


@cache
def data_set(name: str) -> Statements:
    return SETS[name]().labelled


def split_by_firm(firms: np.ndarray, defaults: Floats, rows: int) -> tuple[Rows, Rows]:
    """So many rows to learn from, and rows of other firms with about the same default rate.

    Defaulters are spread evenly, so that the luck of the draw does not hide a model's bias.
    """
    firm = np.unique(firms, return_inverse=True)[1]
    # Not the bare seed 0: the demo draws its sectors from that, and the split would follow them.
    lots = pd.Series(np.random.default_rng([0, 1]).random(firm.max() + 1))
    classes = lots.groupby(np.bincount(firm, defaults) > 0)
    place = ((classes.rank() - 0.5) / classes.transform("size")).to_numpy()[firm]
    order = np.argsort(place, kind="stable")
    others = order[place[order] > place[order[rows - 1]]]
    return np.sort(order[:rows]), np.sort(others[-MOST_TEST_ROWS:])


def train_and_test(name: str, rows: int | None = None) -> tuple[Statements, Statements]:
    """Two thirds of the set to learn from, unless `rows` is given."""
    whole = data_set(name)
    train, test = split_by_firm(whole.firms, whole.defaults, rows or 2 * len(whole) // 3)
    return whole.take(train), whole.take(test)


@cache
def panel(name: str) -> pd.DataFrame:
    """A table with `id`, `year`, items, and `last`: the year after which the firm defaulted."""
    whole = data_set(name)
    table = whole.items.assign(id=whole.rows["id"], year=whole.rows["year"].astype(int))
    last = table["year"].where(whole.defaults == 1).groupby(table["id"]).transform("min")
    return table.assign(last=last)
