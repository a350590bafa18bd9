"""Rows that are no statements: totals, source lines and headers that come again."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow.compute as pc

from core.reading.cells import Cell, Column, Positions, blank_rows, cell_text, mask
from core.reading.dates import is_period, parse_period
from core.reading.numbers import MISSING, looks_numeric, parse_numbers
from core.reading.table import Table
from core.statements.items import ITEMS
from core.statements.notes import Notes
from core.statements.ratios import RATIOS
from core.statements.record import ColumnUse, SkippedLine

_WORDS = (
    r"(?:grand |sub ?-?)?totals?|sum|(?:gesamt|zwischen)?summe|gesamt(?:ergebnis)?|insgesamt|"
    r"average|mean|median|mittelwert|durchschnitt|合计|总计|小计|平均值?"
)
_TOTAL = re.compile(rf"(?i)\s*(?:{_WORDS})\s*(?:\d{{4}}|\(.*\)|portfolio|all.*)?:?\s*")
_SUBTOTAL = rf"(?i)^\s*(?:{_WORDS})|(?:total|ergebnis|汇总)\s*$"
_NOTE = re.compile(
    r"(?i)[#*©`(]|(source|note|quelle|stand|hinweis|export|generated|created|end of|page)\b|"
    r"数据来源|来源|注|.*:|(\S+\s+){5}|\d+ (rows?|records?)\b"
)
_TAIL = 12


def _suspects(
    table: Table, keys: Sequence[Column], period: Sequence[Column], figures: Sequence[Column]
) -> Positions:
    """The rows worth a closer look, found without reading every cell in Python."""
    suspect = np.zeros(len(table), bool)
    suspect[-_TAIL:] = True
    suspect[blank_rows(figures, len(table))] = True
    for column in dict.fromkeys([*keys, table.columns[0]]):
        if column.text is not None:
            texts = column.text
            suspect |= mask(pc.match_substring_regex(texts, rf"(?i)^ *(?:{_WORDS})"))
            suspect |= mask(pc.equal(texts, column.header))
    for column in period:
        suspect |= ~column.filled()
    return np.flatnonzero(suspect)


def _sums_the_rest(row: int, figures: Sequence[Column]) -> bool:
    """Whether the row holds the sum of the rows just above it, or of all of them."""

    def matches(column: Column) -> bool:
        for mark in ".,":
            values = parse_numbers(column.take(slice(row + 1)), mark).values
            sums = np.nancumsum(values[-2::-1])[1:]
            if values[-1] and np.isclose(sums, values[-1], rtol=1e-5, atol=0).any():
                return True
        return False

    filled = [column for column in figures if column.take(slice(row, row + 1)).filled()[0]][:3]
    return row > 1 and len(filled) > 1 and all(map(matches, filled))


def _is_value(cell: Cell) -> bool:
    return looks_numeric(cell) or cell_text(cell).lower() in MISSING - {""}


def drop_footers(table: Table, uses: Sequence[ColumnUse], notes: Notes) -> Table:
    """The table's statements. The other rows are noted with their reasons."""
    roles = [use.role for use in uses]
    at = {role: roles.index(role) for role in ("id", "name", "period", "default") if role in roles}
    numeric = [i for i, r in enumerate(roles) if r in ITEMS or r in RATIOS or r == "predictor"]
    figures = [table.columns[index] for index in numeric]
    outcomes = [
        c for c, role in zip(table.columns, roles, strict=True) if role.startswith("default")
    ]
    keys = {role: table.columns[index] for role, index in at.items()}
    periods = [keys["period"]] if "period" in keys and not keys["period"].is_empty() else []
    if not periods:
        at.pop("period", None)
    suspects = _suspects(
        table, [keys[r] for r in ("id", "period") if r in keys], periods, figures or outcomes
    )
    cells = zip(*(column.take(suspects).cells() for column in table.columns), strict=True)
    dropped: dict[int, str] = {}
    for row, values in zip(suspects.tolist(), cells, strict=True):
        texts = [cell_text(cell) for cell in values]
        key = {role: texts[index] for role, index in at.items()}
        period = key.get("period", "")
        dated = bool(parse_period(period)) or is_period(period)
        words = [text for text in texts if text and not looks_numeric(text)]
        if sum(map(str.__eq__, texts, table.headers)) > len(texts) / 2:
            dropped[row] = "Repeats the header"
        elif not any(_is_value(values[index]) for index in numeric):
            first = next(filter(None, texts), "")
            lone = not key.get("default") and not dated and (bool(figures) or not key.get("id"))
            apart = row > 0 and (table.lines[row] - table.lines[row - 1] > 1 or row - 1 in dropped)
            firm = key.get("id") and not (apart or _NOTE.match(first) or "period" in at)
            if (lone and not firm and figures) or (_NOTE.match(first) and not any(texts[1:])):
                dropped[row] = "A note, not a statement"
        elif _is_total(table, row, key, dated, words, figures):
            dropped[row] = "A total, not a statement"
    for row, reason in dropped.items():
        line = SkippedLine(source=table.name, line=int(table.lines[row]), reason=reason)
        if not notes.skipped or notes.skipped[-1] != line:
            notes.skipped.append(line)
    return table.take(np.delete(np.arange(len(table)), list(dropped))) if dropped else table


def _is_total(
    table: Table,
    row: int,
    key: dict[str, str],
    dated: bool,
    words: list[str],
    figures: Sequence[Column],
) -> bool:
    """A firm may be called Total: it then has a period and a label, and sums nothing."""
    named = any(_TOTAL.fullmatch(word) for word in words)
    lacks_period = "period" in key and not dated
    if not named:
        if lacks_period and any(re.search(_SUBTOTAL, word) for word in words):
            return True
        nameless = not key.get("id") and not dated and row >= len(table) - _TAIL
        return nameless and not key.get("default") and _sums_the_rest(row, figures)
    if any(key.get(role) and not _TOTAL.fullmatch(key[role]) for role in ("id", "name")):
        return lacks_period and not key.get("default")
    if lacks_period or table.reshaped or not key.get("default", "period" in key):
        return True
    return key.get("id") != "Total" or _sums_the_rest(row, figures)
