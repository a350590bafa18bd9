"""Accounts as they are printed: items down the side, periods across, often a sheet per firm."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, pairwise
from pathlib import PurePath

import numpy as np

from core.reading.cells import Cell, Column, Grid, cell_text
from core.reading.dates import is_period, parse_period
from core.reading.numbers import looks_numeric
from core.reading.table import Table
from core.statements.items import ITEMS
from core.statements.ratios import RATIOS
from core.statements.vocabulary import Match, plain
from core.statements.years_across import split_period

Matcher = Callable[[str], Match | None]

_HEAD_ROWS, _LABEL_COLUMNS = 150, 6
_VALUE_HEADERS = ("value", "amount", "val", "wert", "betrag", "金额", "数值")
_STATEMENT_WORDS = re.compile(
    r"(?i)\b(balance sheets?|income statements?|financial statements?|cash ?flows?( statement)?|"
    r"profit (and|&) loss|p ?& ?l|bs|pl|bilanz|guv|aktiva|passiva|accounts|financials|data|"
    r"(sheet|tabelle|table) ?\d*)\b|资产负债表|利润表|现金流量表"
)


@dataclass
class Accounts:
    """The figures of one block of one sheet, by firm, period and label, each with its row."""

    sheet: str
    title: str = ""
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
    firms: dict[int, str]
    firm_column: int | None = None
    period_column: int | None = None


def _role(cell: Cell, match: Matcher) -> str:
    found = match(cell) if isinstance(cell, str) else None
    return found.role if found else ""


def _is_figure(role: str) -> bool:
    return role in ITEMS or role in RATIOS


def _label_column(head: list[list[Cell]], match: Matcher) -> int | None:
    """The column that names the items, if the items run down and not across."""

    def figures(cells: Sequence[Cell]) -> int:
        return len({role for cell in cells if _is_figure(role := _role(cell, match))})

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


def _heading(row: list[Cell], at: int, match: Matcher, last: _Heading | None) -> _Heading | None:
    """The heading that a row sets, if it is one."""
    roles = [_role(cell, match) for cell in row]
    if (_is_figure(roles[at]) and last) or roles[at] == "default_date":
        return None
    firm = next((roles.index(r) for r in ("id", "name") if r in roles and roles[at] != r), None)
    figures = [index for index in range(at + 1, len(row)) if looks_numeric(row[index])]
    periods = {i: period for i in range(at + 1, len(row)) if (period := _period_in(row[i]))}
    if roles[at] == "period" and not periods:
        periods = {i: cell_text(row[i]) for i in figures if parse_period(cell_text(row[i]))}
    if periods and set(figures) <= set(periods):
        unlabelled = row[at] is None or roles[at] == "period"
        same = last is None or set(periods.values()) == set(last.periods.values())
        named = len(last.periods) > 1 if last else False
        if unlabelled or same or (len(periods) > 1 and not named):
            return _Heading(periods, {}, firm)
    value = next((i for i, c in enumerate(row) if plain(cell_text(c)) in _VALUE_HEADERS), None)
    if last is None and value is not None:
        return _Heading({value: ""}, {}, firm, roles.index("period") if "period" in roles else None)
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
    blocks = [Accounts(grid.sheet)]
    heading: _Heading | None = None
    firms: dict[int, str] = {}
    title = firm = ""
    for line, row in rows:
        role, texts = _role(row[at], match), [cell_text(cell) for cell in row]
        beside = {index: text for index, text in enumerate(texts) if index > at and text}
        if role in ("id", "name") and beside and not any(map(is_period, beside.values())):
            fresh = heading is not None and not blocks[-1].cells
            firms = beside if role == "id" or not firms else firms
            if heading and fresh:
                heading.firms, firms = firms, {}
        elif found := _heading(row, at, match, heading):
            heading, firms = replace(found, firms=firms), {}
            blocks.append(Accounts(grid.sheet, title or texts[at]))
        elif not beside and (heading is None or heading.firm_column is None):
            title = next(filter(None, texts), title)
        elif texts[at] and (heading or (_is_figure(role) and any(map(looks_numeric, row)))):
            if heading is None:
                numeric = [index for index in beside if looks_numeric(row[index])]
                names = {index: f"Column {index + 1}" for index in numeric if len(numeric) > 1}
                heading = _Heading(dict.fromkeys(numeric, ""), firms or names)
            firm = firm if heading.firm_column is None else texts[heading.firm_column] or firm
            _enter(blocks[-1], heading, firm, " ".join(texts[at].split()), row, line)
            title = ""
    return _merged([block for block in blocks if block.cells])


def _enter(
    block: Accounts, heading: _Heading, firm: str, label: str, row: list[Cell], line: int
) -> None:
    one_firm = next(iter(heading.firms.values())) if len(heading.firms) == 1 else firm
    for index, period in heading.periods.items():
        if row[index] is not None:
            if heading.period_column is not None:
                period = cell_text(row[heading.period_column])
            statement = block.cells.setdefault((heading.firms.get(index, one_firm), period), {})
            _put(statement, label, (row[index], line))


def _put(statement: dict[str, tuple[Cell, int]], label: str, entry: tuple[Cell, int]) -> None:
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
        for (firm, period), statement in block.cells.items():
            owner = firm or next(iter(known))[0]
            for label, entry in statement.items():
                _put(known.setdefault((owner, period), {}), label, entry)
    return merged


def _firm_names(file: str, parts: list[Accounts]) -> list[str]:
    """A name for each part's firm, for the parts that do not state it."""
    names = [_STATEMENT_WORDS.sub("", part.sheet).strip(" -_") for part in parts]
    pairs = combinations(parts[:20], 2)
    if not any(a.repeats(b) and a.cells.keys() & b.cells.keys() for a, b in pairs):
        stated = [firm for part in parts for firm, _ in part.cells if firm]
        own = names[0] if len(parts) == 1 and not is_period(names[0]) else ""
        if len(parts) == 1 or not all(names) or not parts[0].repeats(parts[1]):
            return [next(iter(stated), own or PurePath(file).stem)] * len(parts)
    sheets = [part.sheet for part in parts]
    titles = [part.title for part in parts]
    return [
        name or part.sheet
        if sheets.count(part.sheet) == 1
        else (part.title if titles.count(part.title) == 1 and part.title else f"Firm {number}")
        for number, (part, name) in enumerate(zip(parts, names, strict=True), 1)
    ]


def accounts_table(grid: Grid, parts: list[Accounts], match: Matcher) -> Table:
    """One row per firm and period from the accounts of one file; `grid` is its first sheet."""
    statements: dict[tuple[str, str], dict[str, tuple[Cell, int]]] = {}
    sheets: dict[tuple[str, str], str] = {}
    headers: dict[str, str] = {}  # Sheets may word an item differently; the first wording serves.
    for part, name in zip(parts, _firm_names(grid.file, parts), strict=True):
        ranked = sorted((found, label) for label in part.labels if (found := match(label)))
        best = {found.role: label for found, label in reversed(ranked) if _is_figure(found.role)}
        renamed = {label: headers.setdefault(role, label) for role, label in best.items()}
        for (firm, period), cells in part.cells.items():
            by_sheet = is_period(part.sheet) and not period
            key = (firm or (PurePath(grid.file).stem if by_sheet else name), period)
            key = (key[0], part.sheet) if by_sheet else key
            sheets.setdefault(key, part.sheet)
            for label, entry in cells.items():
                _put(statements.setdefault(key, {}), renamed.get(label, label), entry)
    columns = [
        Column.of([key[index] for key in statements], header)
        for index, header in enumerate(("Firm ID", "Period"))
    ]
    for label in dict.fromkeys(label for cells in statements.values() for label in cells):
        entries = [cells.get(label, (None, 0)) for cells in statements.values()]
        lines = np.array([line for _, line in entries])
        columns.append(replace(Column.of([cell for cell, _ in entries], label), lines=lines))
    first_lines = [min(line for _, line in cells.values()) for cells in statements.values()]
    notice = f"{grid.file} lists its items down the side: each firm and period is a statement."
    return Table(
        grid.file,
        "",
        [column for column in columns if not column.is_empty()],
        np.array(first_lines),
        decimal=grid.decimal,
        reshaped=True,
        sheets=np.array(list(sheets.values())),
        notices=(*grid.notices, notice),
    )
