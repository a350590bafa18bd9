"""The accounts on the sheets of one file, as a table with one row per firm and period."""

import re
from dataclasses import replace
from itertools import combinations
from pathlib import PurePath

import numpy as np

from core.reading.cells import Cell, Column, Grid
from core.reading.dates import is_period
from core.reading.table import Table
from core.statements.items_down import Accounts, Matcher, put
from core.statements.vocabulary import is_figure

_STATEMENT_WORDS = re.compile(
    r"(?i)\b(balance sheets?|income statements?|financial statements?|cash ?flows?( statement)?|"
    r"profit (and|&) loss|p ?& ?l|bs|pl|bilanz|guv|aktiva|passiva|accounts|financials|data|"
    r"(sheet|tabelle|table) ?\d*)\b|资产负债表|利润表|现金流量表"
)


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
        best = {found.role: label for found, label in reversed(ranked) if is_figure(found.role)}
        renamed = {label: headers.setdefault(role, label) for role, label in best.items()}
        for (firm, period), cells in part.cells.items():
            by_sheet = is_period(part.sheet) and not period
            key = (firm or (PurePath(grid.file).stem if by_sheet else name), period)
            key = (key[0], part.sheet) if by_sheet else key
            sheets.setdefault(key, part.sheet)
            for label, entry in cells.items():
                put(statements.setdefault(key, {}), renamed.get(label, label), entry)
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
