"""An analyst's own class for a statement, with her reason. The model's class and PD stay."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict

from core.errors import InputError
from core.formatting import counted, listed
from core.rating.book import Book


class Override(BaseModel):
    """It belongs to one statement, so it ends when the firm's next statement arrives."""

    model_config = ConfigDict(frozen=True)

    id: str
    period: str
    rating: str
    reason: str
    made: str
    """An ISO date."""
    data_digest: str = ""
    """Set where id and period cannot tell the statement from one in another file."""

    @property
    def statement(self) -> tuple[str, str, str]:
        return self.id, self.period, self.data_digest


@dataclass(frozen=True, eq=False)
class FinalRatings:
    grades: NDArray[np.intp]
    """Each statement's position on the scale after the overrides."""
    overrides: dict[int, Override]
    """Those in force, by the position of their statement."""
    lapsed: tuple[Override, ...]
    """Those for statements of this file whose class the scale does not have."""

    def warnings(self) -> list[str]:
        if not self.lapsed:
            return []
        entries = listed([f"{override.id} ({override.rating})" for override in self.lapsed])
        return [
            f"Not applied, as the class is not on this scale: "
            f"{counted(len(self.lapsed), 'override')}, for {entries}."
        ]


def statement_key(book: Book, position: int) -> tuple[str, str, str]:
    """What `Override.statement` holds for this row of a whole file."""
    rows = book.statements.rows
    ends = rows.iloc[[0, position, -1]]
    numbered = list(ends["id"]) == list(ends["name"]) == [str(k + 1) for k in ends.index]
    firm, period = rows[["id", "period"]].iloc[position]
    return firm, period, book.statements.digest if numbered or not period else ""


def make_override(book: Book, position: int, rating: str | None, reason: str) -> Override:
    """An override for this row of a whole file."""
    classes = book.model.scale.classes
    if rating not in classes:
        raise InputError("The override has no class.", f"Choose from {listed(classes, 30)}.")
    if rating == book.ratings["rating"].iloc[position]:
        raise InputError(f"The model already gives {rating}.", "Choose another class.")
    if not reason.strip():
        raise InputError(
            "An override needs a reason.", "Say what you know that the statement does not show."
        )
    firm, period, digest = statement_key(book, position)
    return Override(
        id=firm,
        period=period,
        rating=rating,
        reason=reason.strip(),
        made=date.today().isoformat(),
        data_digest=digest,
    )


def apply_overrides(book: Book, overrides: Sequence[Override]) -> FinalRatings:
    """The final classes of a whole file."""
    rows, classes, grades = book.statements.rows, book.model.scale.classes, book.grades.copy()
    wanted = {(o.id, o.period): o for o in overrides if o.data_digest in ("", book.key[0])}
    candidates = rows.loc[rows["id"].isin([firm for firm, _ in wanted]), ["id", "period"]]
    in_force, lapsed = {}, []
    for position, firm, period in candidates.itertuples():
        if (override := wanted.get((firm, period))) is None:
            continue
        if override.rating in classes:
            in_force[position], grades[position] = override, classes.index(override.rating)
        else:
            lapsed.append(override)
    return FinalRatings(grades, in_force, tuple(lapsed))
