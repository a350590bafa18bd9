"""One thing that the data check has found, with the rows in which it did."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.formatting import counted, listed
from core.statements.statements import Statements

Severity = Literal["Problem", "Caution", "Note"]
SEVERITIES: tuple[Severity, ...] = ("Problem", "Caution", "Note")
PLACE_COLUMNS = ["Source", "Row", "Firm", "Period", "Value"]
LISTED_ROWS = 1000


@dataclass(frozen=True, eq=False)
class Finding:
    severity: Severity
    check: str
    column: str
    text: str
    count: int = 0
    """The rows concerned; 0 where the finding is about a whole column or file."""
    places: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=PLACE_COLUMNS))
    """The first `LISTED_ROWS` of them."""

    @property
    def title(self) -> str:
        """`Impossible sign: Sales, 12 rows`."""
        subject = f"{self.check}: {self.column}" if self.column else self.check
        return f"{subject}, {counted(self.count, 'row')}" if self.count else subject

    @property
    def listing(self) -> pd.DataFrame:
        """`places` without the columns that are blank."""
        return self.places.loc[:, (self.places != "").any()]

    @property
    def where(self) -> str:
        """`12, 40 and 3 more`."""
        rows = [str(row) for row in self.places["Row"].head(5)]
        rest = self.count - len(rows)
        return listed([*rows, f"{rest:,} more"] if rest > 0 else rows)


def places(statements: Statements, positions: NDArray[np.intp]) -> pd.DataFrame:
    """Where some statements stand in their files."""
    rows = statements.rows.iloc[positions]
    columns = {"source": "Source", "line": "Row", "id": "Firm", "period": "Period"}
    return rows[list(columns)].astype({"source": "str"}).rename(columns=columns)


def in_rows(
    statements: Statements,
    applies: NDArray[np.bool_],
    values: NDArray[np.float64] | None,
    severity: Severity,
    check: str,
    column: str,
    text: str,
) -> list[Finding]:
    """A finding about the rows to which something applies; none if there are none."""
    positions = np.flatnonzero(applies)
    if not len(positions):
        return []
    shown = positions[:LISTED_ROWS]
    words = "" if values is None else [f"{value:,.10g}" for value in values[shown]]
    found = places(statements, shown).assign(Value=words)
    return [Finding(severity, check, column, text, len(positions), found)]
