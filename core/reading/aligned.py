"""Text whose cells are set apart by spaces."""

import csv
import re
from collections import Counter

import numpy as np

from core.errors import InputError
from core.reading.numbers import looks_numeric

_GROUPING = re.compile(r"(?<=\d) (?=\d{3}\b)")
_RULE = re.compile(r"[-=_+| ]*")


def _by_gaps(line: str) -> list[str]:
    return re.split(r" {2,}", line.strip())


def _by_spaces(line: str) -> list[str]:
    return next(csv.reader([line.strip()], delimiter=" ", skipinitialspace=True), [])


def _spans(lines: list[str]) -> list[tuple[int, int]]:
    """The stretches of character positions that some line writes on."""
    used = np.zeros(max(map(len, lines)) + 2, np.int8)
    for line in lines:
        used[1 : len(line) + 1] |= np.frombuffer(line.encode("utf-32-le"), np.uint32) != 32
    edges = np.flatnonzero(np.diff(used)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _columns(header: str, body: list[str]) -> list[tuple[int, int]]:
    """A header word with nothing below it belongs to the neighbour that is one space away."""
    spans, written = _spans([header, *body]), _spans(body)
    flush_right = sum(end in {e for _, e in written} for _, end in spans) > sum(
        start in {s for s, _ in written} for start, _ in spans
    )
    merged: list[tuple[int, int]] = []
    for start, end in spans:
        if merged and start - merged[-1][1] == 1:
            pair = (merged[-1], (start, end))
            bare = [not any(a <= s < b for s, _ in written) for a, b in pair]
            words_only = not header[start:end].strip() and not flush_right
            if bare[0 if flush_right else 1] or words_only:
                start = merged.pop()[0]
        merged.append((start, end))
    return merged


def split_aligned(name: str, text: str) -> list[list[str]]:
    """One list of cells per line. Without separators, a blank cell shows only by its position."""
    lines = ["" if _RULE.fullmatch(line) else line for line in text.expandtabs().splitlines()]
    figures = [sum(map(looks_numeric, line.split())) for line in lines]
    usual = Counter(filter(None, figures)).most_common(1)[0][0]
    data = [index for index, count in enumerate(figures) if count >= max(usual / 2, 1)]
    top = next((index for index in range(data[0] - 1, -1, -1) if lines[index]), data[0])
    table = [line for line in lines[top : data[-1] + 1] if line]
    grouped = sum(map(looks_numeric, _GROUPING.sub("", table[-1]).split()))
    for split, fewest in ((_by_gaps, min(grouped, usual)), (_by_spaces, usual)):
        widths = {len(split(line)) for line in table}
        if len(widths) == 1 and min(widths) >= max(fewest, 2):
            inside = range(top, data[-1] + 1)
            return [split(line) if i in inside else _by_gaps(line) for i, line in enumerate(lines)]
    spans = _columns(table[0], table[1:] or table)
    if len(spans) < max(usual, 2):
        raise InputError(
            f"The cells of {name} are set apart by spaces, but its lines differ in their number "
            "of cells and do not line up.",
            "Save it with commas, semicolons or tabs between the cells.",
        )
    return [
        [line[start:end] for start, end in spans] if top <= index <= data[-1] else [line]
        for index, line in enumerate(lines)
    ]
