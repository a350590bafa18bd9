"""The review of a book: what changed since the last one, whom to watch, what to decide."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.arrays import Rows
from core.formatting import counted, listed
from core.portfolio.approval import Approval
from core.portfolio.changes import (
    PRIOR_CLASS,
    PRIOR_CONFIRMED,
    PRIOR_PD,
    PRIOR_PERIOD,
    PRIOR_REASON,
    compared_ratings,
)
from core.portfolio.confirmations import CONFIRMED_ON, Confirmation
from core.portfolio.migration import Migration, migration_matrix
from core.portfolio.overrides import Override, overrides_due
from core.portfolio.scope import absent_firms, has_left, review_date
from core.portfolio.summary import (
    CLASSES_DOWN,
    EARLIER_CLASS,
    FINAL_CLASS,
    MODEL_CLASS,
    REASON,
    Summary,
)
from core.portfolio.watch import OVERRIDE_DUE, STALE, WatchTriggers, watch_alerts
from core.rating.book import Book
from core.rating.origin import mark

CHANGE, CAUSE, REASONS = "Change", "Cause", "Watch reasons"
DOWN, UP, UNCHANGED, NEW, GONE = "Downgraded", "Upgraded", "Unchanged", "New", "Gone"
DEFAULTED, NO_STATEMENT, NOT_COMPARABLE = "Defaulted", "No new statement", "Not comparable"
CHANGES = (
    *(DOWN, OVERRIDE_DUE, DEFAULTED, UP, NEW, GONE, NO_STATEMENT, NOT_COMPARABLE, UNCHANGED),
)
NEW_FIGURES = "New statement"
"""The cause of a move that neither an override nor another model explains."""
_IDENTITY = ("ID", "Name", "Period")


@dataclass(frozen=True, eq=False)
class Review:
    """Its tables are indexed by the position of each firm's statement in the whole file."""

    summary: Summary
    firms: pd.DataFrame
    """Every firm of the portfolio, and those that dropped out of it since the year before."""
    flags: pd.DataFrame
    """For the same rows, one column for each kind of reason to watch."""
    due: dict[int, Override]
    triggers: WatchTriggers
    approval: Approval | None
    """None where the ratings are drafts."""
    overrides: tuple[Override, ...]
    confirmations: tuple[Confirmation, ...]

    @property
    def book(self) -> Book:
        return self.summary.portfolio.whole

    @cached_property
    def present(self) -> pd.DataFrame:
        """The firms of the portfolio alone."""
        return self.firms[self.firms.index.isin(self.summary.portfolio.positions)]

    @cached_property
    def watch_list(self) -> pd.DataFrame:
        """The highest expected loss first; without exposures, the highest PD."""
        rows = self.firms[self.firms[REASONS] != ""]
        rows = rows.assign(loss=rows["PD"] * rows["Exposure"])
        rows = rows.sort_values(["loss", "PD"], ascending=False, kind="stable")
        return self._shown(rows, ["Exposure", "PD", PRIOR_CLASS, FINAL_CLASS, REASONS])

    def watched_for(self, reasons: Sequence[str]) -> pd.DataFrame:
        """The watch list's firms with any of these kinds of reason; with none given, all."""
        rows = self.watch_list
        return rows[self.flags.loc[rows.index, list(reasons)].any(axis=1)] if reasons else rows

    @cached_property
    def watch_counts(self) -> pd.DataFrame:
        """Firms and exposure by reason. A firm may have several."""
        exposure = self.flags.mul(self.firms["Exposure"].fillna(0), axis=0).sum()
        table = pd.DataFrame({"Firms": self.flags.sum(), "Exposure": exposure})
        return self._by(table, "Reason")

    @cached_property
    def changes(self) -> pd.DataFrame:
        """Every firm but the unchanged, by the kind of change; the longest moves first."""
        rows = self.firms[self.firms[CHANGE] != UNCHANGED]
        rows = rows.assign(length=-rows[CLASSES_DOWN].abs(), risk=-rows["PD"])
        rows = rows.sort_values([CHANGE, "length", "risk"], kind="stable")
        moves = [CHANGE, PRIOR_CLASS, FINAL_CLASS, CLASSES_DOWN, PRIOR_PD, "PD", "Exposure"]
        return self._shown(rows, [*moves, CAUSE, PRIOR_PERIOD])

    @cached_property
    def change_counts(self) -> pd.DataFrame:
        kinds = self.firms.groupby(CHANGE, observed=False)["Exposure"]
        return self._by(pd.DataFrame({"Firms": kinds.size(), "Exposure": kinds.sum()}), CHANGE)

    @cached_property
    def migration(self) -> Migration:
        """From the prior final class to today's, of the firms that were rated anew."""
        rows = self.firms[self.firms[CHANGE].isin([DOWN, UP, UNCHANGED])]
        after = self.summary.final.grades[rows.index]
        before = after - rows[CLASSES_DOWN].to_numpy(np.intp)
        return migration_matrix(before, after, self.book.model.scale.classes)

    @cached_property
    def overrides_due(self) -> pd.DataFrame:
        """Each beside the rating that its firm has now."""
        old = self.due.values()
        columns = {
            "Overridden period": [override.period for override in old],
            "Overridden to": [override.rating for override in old],
            REASON: [override.reason for override in old],
            "Date": [override.made for override in old],
            "By": [override.by for override in old],
        }
        rows = self.firms.loc[list(self.due)].assign(**columns)
        return self._shown(rows, ["Exposure", "PD", MODEL_CLASS, *columns])

    @property
    def unconfirmed(self) -> Rows:
        """The statements in the portfolio whose rating, as it stands, nobody has confirmed."""
        rows = self.present
        return rows.index[(rows[CONFIRMED_ON] == "") & rows[FINAL_CLASS].notna()].to_numpy()

    @property
    def ready(self) -> Rows:
        """Those of them that do not wait for a decision on an override."""
        return self.unconfirmed[~np.isin(self.unconfirmed, list(self.due))]

    @cached_property
    def ratings(self) -> pd.DataFrame:
        """The summary's firms, each compared with its prior rating where there is one."""
        table = self.summary.firms.drop(columns=[EARLIER_CLASS, CLASSES_DOWN], errors="ignore")
        if len(self.present) < len(table):  # several statements of a firm
            return self.summary.firms
        added = [PRIOR_CLASS, CHANGE, CLASSES_DOWN] * self.has_priors
        added += [CONFIRMED_ON] * bool(self.confirmations)
        after = table.columns.get_loc(FINAL_CLASS) + 1
        parts = table.iloc[:, :after], self.firms.loc[table.index, added], table.iloc[:, after:]
        whole = pd.concat(parts, axis=1)
        return whole.loc[:, ~whole.columns.duplicated()]

    @property
    def basis(self) -> str:
        """The standing of the ratings in a few words, for each row of a table that leaves."""
        standing = f"Approved model: {self.approval.name}" if self.approval else "Draft"
        return "; ".join(filter(None, [standing, mark(self.book.model, self.book.statements)]))

    @property
    def has_priors(self) -> bool:
        return bool(self.firms[PRIOR_CLASS].notna().any())

    @property
    def since(self) -> str:
        """What the ratings are compared with, as a phrase."""
        days = self.firms[PRIOR_CONFIRMED][self.firms[PRIOR_CONFIRMED] != ""]
        if 2 * len(days) <= self.firms[PRIOR_CLASS].count():
            return "the previous statements"
        return f"the review of {days.mode().iloc[-1]}"

    def change_sentence(self) -> str:
        if not self.has_priors:
            return "This is the first review: no firm has an earlier rating."
        counts = self.firms[CHANGE].value_counts()
        words = {DOWN: "downgraded", UP: "upgraded", UNCHANGED: "unchanged", NEW: "new"}
        words |= {DEFAULTED: "defaulted", GONE: "gone", NO_STATEMENT: "without a new statement"}
        words |= {OVERRIDE_DUE: "with an override due", NOT_COMPARABLE: "not comparable"}
        parts = [f"{counts[kind]:,} {text}" for kind, text in words.items() if counts[kind]]
        return f"Since {self.since}: {listed(parts, len(words))}."

    def watch_sentence(self) -> str:
        if not (count := len(self.watch_list)):
            return "No firm is on the watch list."
        open_ = self.firms.index.isin(self.present.index) | (self.firms[REASONS] != "")
        total, verb = self.firms["Exposure"][open_].sum(), "is" if count == 1 else "are"
        text = f"{count:,} of {counted(int(open_.sum()), 'firm')} {verb} on the watch list"
        if total > 0:
            text += f", with {self.watch_list['Exposure'].sum() / total:.0%} of the exposure"
        return f"{text}."

    def _shown(self, rows: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
        """Without the columns that this book has nothing for."""
        identity = [name for name in _IDENTITY if name in self.summary.statements.columns[:3]]
        weighed = self.book.statements.exposure_column is not None
        return rows[identity + [name for name in columns if weighed or name != "Exposure"]]

    def _by(self, table: pd.DataFrame, label: str) -> pd.DataFrame:
        table = table[table["Firms"] > 0].rename_axis(label).reset_index().astype({label: "str"})
        return table if self.book.statements.exposure_column else table.drop(columns="Exposure")


def review_book(
    summary: Summary,
    overrides: Sequence[Override] = (),
    confirmations: Sequence[Confirmation] = (),
    triggers: WatchTriggers | None = None,
    approval: Approval | None = None,
    today: date | None = None,
) -> Review:
    """`overrides` are all that were ever made, those of the summary among them."""
    portfolio, triggers = summary.portfolio, triggers or WatchTriggers()
    book, present = portfolio.whole, portfolio.positions[portfolio.book.latest]
    positions = np.concatenate([present, absent_firms(portfolio)])
    firms = compared_ratings(book, summary.final, positions, confirmations)
    rows, absent = book.statements.rows.iloc[positions], np.arange(len(positions)) >= len(present)
    as_of = review_date(portfolio.book)
    behind = (rows["year"] < as_of.year).to_numpy()
    failed = (behind | absent) & ((rows["default"] == 1) | (rows["defaulted"] <= as_of)).to_numpy()
    closed = failed | has_left(book)[positions]
    due = overrides_due(book, overrides, positions[~closed], today or date.today())
    is_due = np.isin(positions, list(due))
    alerts = watch_alerts(book, firms, triggers, as_of, np.ones(len(firms), bool), is_due)
    flags, reasons = alerts.flags.mul(~closed, axis=0), alerts.reasons.mask(closed, "")
    moved, known = firms[CLASSES_DOWN], firms[PRIOR_PERIOD].ne("") | firms[PRIOR_CLASS].notna()
    kinds = {
        DEFAULTED: failed,
        GONE: closed,
        NO_STATEMENT: absent | (behind & alerts.flags[STALE]),
        NEW: ~known,
        DOWN: moved > 0,
        OVERRIDE_DUE: is_due,  # the end of an override is no upgrade until someone has decided so
        UP: moved < 0,
        UNCHANGED: moved == 0,
    }
    codes = np.select(list(kinds.values()), list(map(CHANGES.index, kinds)), -1)
    change = pd.Categorical.from_codes(codes, list(CHANGES)).fillna(NOT_COMPARABLE)
    firms = _without_old_moves(firms, failed | closed | np.asarray(kinds[NO_STATEMENT]))
    firms = firms.assign(**{CHANGE: change, CAUSE: _causes(firms), REASONS: reasons})
    kept = tuple(overrides), tuple(confirmations)
    return Review(summary, firms, flags, due, triggers, approval, *kept)


def _without_old_moves(firms: pd.DataFrame, silent: NDArray[np.bool_]) -> pd.DataFrame:
    """For a firm without a new statement, the prior rating is its last one."""
    own = {PRIOR_CLASS: FINAL_CLASS, PRIOR_PD: "PD", PRIOR_PERIOD: "Period"}
    columns = {prior: firms[prior].mask(silent, firms[last]) for prior, last in own.items()}
    return firms.assign(**columns, **{CLASSES_DOWN: firms[CLASSES_DOWN].mask(silent)})


def _causes(firms: pd.DataFrame) -> pd.Series:
    causes = pd.Series(NEW_FIGURES, firms.index, "str")
    causes = causes.mask(firms[PRIOR_PERIOD] == firms["Period"], "Another model or other figures")
    causes = causes.mask(firms[PRIOR_REASON] != "", "Earlier override: " + firms[PRIOR_REASON])
    causes = causes.mask(firms[REASON] != "", "Override: " + firms[REASON])
    return causes.where(firms[CLASSES_DOWN].fillna(0) != 0, "")
