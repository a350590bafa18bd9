"""Rating scales as tables that an analyst can edit, export and import."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation
from pathlib import Path, PurePath

import pandas as pd

from core.errors import InputError
from core.rating.scales import SCALES, RatingScale
from core.reading.cells import cell_text
from core.reading.formats import read_grids
from core.reading.source import Source

CLASS, HORIZON = "Class", "Horizon in months"
BOUNDS = {"pd": "Highest PD in %", "score": "Highest score"}
MOST_CLASSES = 100
_LAYOUT = (
    f"Give the columns '{CLASS}' and '{BOUNDS['pd']}', from the safest class to the riskiest. "
    "An exported scale shows the layout."
)


def scale_table(scale: RatingScale) -> pd.DataFrame:
    """A row for each class. The bounds are text with all their digits, so none moves in a file."""
    shift = 2 if scale.basis == "pd" else 0
    bounds = [f"{Decimal(repr(bound)).scaleb(shift):f}" for bound in scale.bounds]
    table = {CLASS: scale.classes, BOUNDS[scale.basis]: [*bounds, "100" if shift else ""]}
    return pd.DataFrame(table).assign(**{HORIZON: scale.horizon_months})


def edited_scale(
    name: str, rows: Sequence[tuple[object, object]], horizon_months: int | None
) -> RatingScale:
    """From pairs of a class and its highest PD in percent, in any order."""
    cells = [[_text(cell) for cell in row] for row in rows]
    cells = [row for row in cells if any(row)]
    cells.sort(key=lambda row: _bound(row, True) if row[1] else math.inf)
    return _scale(name, BOUNDS["pd"], cells, horizon_months)


def scale_from_file(source: Source) -> RatingScale:
    """From CSV or a workbook. Bounds are fractions unless the header or the cell says %."""
    grid = read_grids(source)[0]
    cells = [[_text(cell_text(cell)) for cell in row] for row in grid.rows(slice(0, 1000))]
    if grid.has_headers:
        cells.insert(0, [column.header for column in grid.columns])
    cells = [row for row in cells if any(row)]
    if not 3 <= len(cells) <= MOST_CLASSES + 1 or len(cells[0]) < 2:
        raise InputError(f"{source.name} is no table of 2 to {MOST_CLASSES} classes.", _LAYOUT)
    header, *body = cells
    if re.fullmatch(r"[\d.,%\s-]+", header[1]):
        raise InputError(f"{source.name} has no header row.", _LAYOUT)
    months = body[0][header.index(HORIZON)] if HORIZON in header else "12"
    if not re.fullmatch(r"([1-9]\d{0,2}([.,]0+)?)?", months):
        raise InputError(f"The horizon '{months}' is no number of months.", "Write 12 for a year.")
    horizon = int(re.split("[.,]", months)[0]) if months else None
    return _scale(PurePath(source.name).stem, header[1], body, horizon)


def named_scale(name: str) -> RatingScale:
    """A built-in scale, or the one in the file at this path."""
    if name in SCALES:
        return SCALES[name]
    if not Path(name).is_file():
        raise InputError(
            f"There is no scale and no file '{name}'.",
            f"Choose from {', '.join(SCALES)}, or give the path of an exported scale.",
        )
    return scale_from_file(Source(Path(name).name, Path(name).read_bytes()))


def _text(cell: object) -> str:
    """Without the apostrophe that an export puts before what looks like a formula."""
    return "" if pd.isna(cell) else re.sub(r"^'(?=[=+@-])", "", str(cell).strip())


def _bound(row: Sequence[str], in_percent: bool) -> float:
    digits = row[1].removesuffix("%").strip().replace(",", ".").replace("−", "-")
    try:
        return float(Decimal(digits).scaleb(-2 if in_percent or "%" in row[1] else 0))
    except (InvalidOperation, ArithmeticError, ValueError):
        raise InputError(
            f"The bound of class '{row[0]}' is {repr(row[1]) if row[1] else 'empty'}.",
            "Give a number for each class but the last.",
        ) from None


def _scale(
    name: str, header: str, rows: Sequence[Sequence[str]], horizon: int | None
) -> RatingScale:
    by_score, in_percent = "score" in header.lower(), "%" in header
    if rows and rows[-1][1] and (by_score or _bound(rows[-1], in_percent) != 1):
        raise InputError(
            f"The last class, '{rows[-1][0]}', ends at {rows[-1][1]}, but must take all riskier "
            "firms.",
            f"Leave its bound empty{'' if by_score else ', or write 100%'}.",
        )
    return RatingScale(
        name=name.strip() or "Own scale",
        classes=tuple(row[0] for row in rows),
        bounds=tuple(_bound(row, in_percent) for row in rows[:-1]),
        basis="score" if by_score else "pd",
        horizon_months=None if by_score else horizon,
    )
