"""Accounts as they are printed: items down the side, periods across, often a sheet per firm."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from core.reading.cells import Cell, Grid, cell_text, one_line
from core.reading.dates import is_period, parse_period
from core.reading.numbers import MISSING, looks_numeric
from core.statements.vocabulary import Match, is_figure, plain
from core.statements.years_across import split_period

Matcher = Callable[[str], Match | None]

_HEAD_ROWS, _LABEL_COLUMNS = 150, 6
_VALUE_HEADERS = ("value", "amount", "val", "wert", "betrag", "金额", "数值")


@dataclass
class Accounts:
    """The figures of one block of one sheet, by firm, period and label, each with its row."""

    sheet: str
    title: str = ""
    undated: set[int] = field(default_factory=set)
    """Columns of figures that have no period above them."""
    cells: dict[tuple[str, str], dict[str, tuple[Cell, int]]] = field(default_factory=dict)

    @property
    def labels(self) -> set[str]:
        return {label for statement in self.cells.values() for label in statement}

    def repeats(self, other: "Accounts") -> bool:
        """Whether the two list the same items, and so cannot be parts of one set of accounts."""
        mine, theirs = ({plain(label) for label in part.labels} for part in (self, other))
        return len(mine & theirs) > min(len(mine), len(theirs)) / 2


@dataclass
class _Heading:
    """What the columns of a block stand for."""

    periods: dict[int, str]
    firm_column: int | None = None
    period_column: int | None = None
    firms: dict[int, str] = field(default_factory=dict)
    others: frozenset[int] = frozenset()
    """Columns under a word that is no period, such as notes and changes."""


def _role(cell: Cell, match: Matcher) -> str:
    found = match(cell) if isinstance(cell, str) else None
    return found.role if found else ""


def _label_column(head: list[list[Cell]], match: Matcher) -> int | None:
    """The column that names the items, if the items run down and not across."""

    def figures(cells: Sequence[Cell]) -> int:
        return len({role for cell in cells if is_figure(role := _role(cell, match))})

    down = [figures(cells) for cells in list(zip(*head, strict=True))[:_LABEL_COLUMNS]]
    if down and max(down) >= 2 and max(down) > max(map(figures, head[:20])):
        return down.index(max(down))
    # Unknown items, to be mapped on screen: a row of nothing but periods beside one text column.
    for row, below in pairwise(head[:11]):
        dated = [index for index, cell in enumerate(row) if is_period(cell_text(cell))]
        if len(dated) >= 2 and dated[0] > 0 and dated[-1] - dated[0] == len(dated) - 1:
            beside = below[dated[0] - 1]
            bare = sum(cell is not None for cell in row) <= len(dated) + 1
            if bare and isinstance(beside, str) and not looks_numeric(beside):
                return dated[0] - 1 if len({row[index] for index in dated}) == len(dated) else None
        if sum(map(looks_numeric, row)) > 1:
            break
    return None


def _period_in(cell: Cell) -> str:
    """The period in a column heading such as `2021` or `Audited FY2021`."""
    text = cell_text(cell)
    if is_period(text) or looks_numeric(cell):
        return text if is_period(text) else ""
    split = split_period(text)
    return split[1] if split and not re.search(r"%|change|\bvs\b|\d{4}", split[0], re.I) else ""


def _is_caption(text: str) -> bool:
    return text.lower() not in MISSING and not text.startswith("#")


def _heading(row: list[Cell], at: int, match: Matcher, last: _Heading | None) -> _Heading | None:
    """The heading that a row sets, if it is one."""
    roles = [_role(cell, match) for cell in row]
    if (is_figure(roles[at]) and last) or roles[at] == "default_date":
        return None
    firm = next((roles.index(r) for r in ("id", "name") if r in roles and roles[at] != r), None)
    figures = [index for index in range(at + 1, len(row)) if looks_numeric(row[index])]
    periods = {i: period for i in range(at + 1, len(row)) if (period := _period_in(row[i]))}
    if (roles[at] == "period" or (row[at] is None and last is None)) and not periods:
        periods = {i: cell_text(row[i]) for i in figures if parse_period(cell_text(row[i]))}
    if periods and set(figures) <= set(periods):
        unlabelled = row[at] is None or roles[at] == "period"
        same = last is None or set(periods.values()) == set(last.periods.values())
        named = len(last.periods) > 1 if last else False
        if unlabelled or same or (len(periods) > 1 and not named):
            others = (i for i, cell in enumerate(row) if _is_caption(cell_text(cell)))
            return _Heading(periods, firm, others=frozenset(others))
    value = next((i for i, c in enumerate(row) if plain(cell_text(c)) in _VALUE_HEADERS), None)
    if last is None and value is not None:
        return _Heading({value: ""}, firm, roles.index("period") if "period" in roles else None)
    return None


def read_accounts(grid: Grid, match: Matcher) -> list[Accounts] | None:
    """The accounts on a sheet; None if its items do not run down the side."""
    head = grid.rows(slice(0, _HEAD_ROWS if len(grid.columns) < 200 else 25))
    at = _label_column(head, match) if head else None
    if at is None:
        return None
    rows = list(zip(grid.lines.tolist(), grid.rows(slice(None)), strict=True))
    if grid.has_headers:
        rows.insert(0, (0, [column.header for column in grid.columns]))
    sheet = _Sheet(grid.sheet, at, match, [Accounts(grid.sheet)])
    for line, row in rows:
        sheet.read(line, row)
    return _merged([block for block in sheet.blocks if block.cells])


@dataclass
class _Sheet:
    """Reads a sheet from the top. Each row of periods starts a block."""

    name: str
    at: int
    """The column of the labels."""
    match: Matcher
    blocks: list[Accounts]
    heading: _Heading | None = None
    firms: dict[int, str] = field(default_factory=dict)
    """From a row of ids or names, for the next block."""
    captions: dict[int, str] = field(default_factory=dict)
    title: str = ""
    firm: str = ""

    def read(self, line: int, row: list[Cell]) -> None:
        role, texts = _role(row[self.at], self.match), [cell_text(cell) for cell in row]
        beside = {index: text for index, text in enumerate(texts) if index > self.at and text}
        figures = [index for index in beside if looks_numeric(row[index])]
        if role in ("id", "name") and beside and not any(map(is_period, beside.values())):
            self.firms = beside if role == "id" or not self.firms else self.firms
        elif heading := _heading(row, self.at, self.match, self.heading):
            self.heading = heading
            self.blocks.append(Accounts(self.name, self.title or texts[self.at]))
        elif not beside:
            self.title = next(filter(None, texts), self.title)
        elif self.heading is None and not (is_figure(role) and figures):
            self.captions = beside
        elif texts[self.at]:
            self.heading = heading = self.heading or _Heading(dict.fromkeys(figures, ""))
            if not self.blocks[-1].cells:
                self._name_columns(heading)
            if heading.firm_column is not None:
                self.firm = texts[heading.firm_column] or self.firm
            _enter(self.blocks[-1], heading, self.firm, one_line(texts[self.at]), row, line)
            if is_figure(role) and any(heading.periods.values()):
                self.blocks[-1].undated |= set(figures) - heading.periods.keys() - heading.others
            self.title = ""

    def _name_columns(self, heading: _Heading) -> None:
        """Columns that their periods do not tell apart are different firms."""
        heading.firms, self.firms = self.firms or heading.firms, {}
        if len(set(heading.periods.values())) < len(heading.periods) and len(heading.firms) < 2:
            heading.firms = {i: self.captions.get(i, f"Column {i + 1}") for i in heading.periods}


def _enter(
    block: Accounts, heading: _Heading, firm: str, label: str, row: list[Cell], line: int
) -> None:
    one_firm = next(iter(heading.firms.values())) if len(heading.firms) == 1 else firm
    for index, period in heading.periods.items():
        if row[index] is not None:
            if heading.period_column is not None:
                period = cell_text(row[heading.period_column])
            statement = block.cells.setdefault((heading.firms.get(index, one_firm), period), {})
            put(statement, label, (row[index], line))


def put(statement: dict[str, tuple[Cell, int]], label: str, entry: tuple[Cell, int]) -> None:
    """A label that comes again with another figure is kept under a number."""
    name, copy = label, 1
    while statement.setdefault(name, entry)[0] != entry[0]:
        copy += 1
        name = f"{label} ({copy})"


def _merged(blocks: list[Accounts]) -> list[Accounts]:
    """A balance sheet and the income statement below it are one firm's accounts."""
    merged = blocks[:1]
    for block in blocks[1:]:
        known = merged[-1].cells
        if block.repeats(merged[-1]) and (block.cells.keys() & known.keys()):
            merged.append(block)
            continue
        merged[-1].undated |= block.undated
        for (firm, period), statement in block.cells.items():
            owner = firm or next(iter(known))[0]
            for label, entry in statement.items():
                put(known.setdefault((owner, period), {}), label, entry)
    return merged
