"""Tables as CSV, Excel or Parquet. Text stays text: no cell can run as a formula."""

import io
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from core.errors import InputError
from core.storage.atomic import atomic_write

Kind = Literal["pd", "percent", "count", "amount", "number", "year"]
Formats = Mapping[str, Kind]
"""Column to the way its numbers are shown. Shares and PDs are always held as fractions."""

EXCEL_FORMATS: dict[str, str] = {
    "pd": "0.000%",
    "percent": "0.0%",
    "count": "#,##0",
    "amount": "#,##0.00",
    "number": "0.000",
    "year": "0",
}
EXCEL_ROWS = 1_048_575
EXTENSIONS = (".csv", ".xlsx", ".parquet")
# A plain negative number or a lone dash cannot be a formula.
_FORMULA = r"^(?:[=+@\t\r]|-.*[^\d.,])"


def _defused(column: pd.Series) -> pd.Series:
    if pd.api.types.is_numeric_dtype(column) or pd.api.types.is_datetime64_any_dtype(column):
        return column
    text = column.astype("str")
    risky = text.str.contains(_FORMULA, na=False)
    return text.mask(risky, "'" + text) if risky.any() else column


def csv_bytes(table: pd.DataFrame) -> bytes:
    """UTF-8 at full precision, with a byte-order mark if Excel needs one to show the text."""
    safe = pd.DataFrame({k: _defused(column) for k, (_, column) in enumerate(table.items())})
    header = list(_defused(pd.Series(table.columns, dtype="str")))
    text = safe.to_csv(index=False, header=header, lineterminator="\n")
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def new_workbook(content: io.BytesIO) -> Any:
    from xlsxwriter import Workbook

    options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    return Workbook(content, options)


def add_table(
    workbook: Any, sheet: Any, table: pd.DataFrame, formats: Formats | None = None, top: int = 0
) -> None:
    """Write a table from row `top`, with a bold header, number formats and fitted widths."""
    if top + len(table) > EXCEL_ROWS:
        raise InputError(
            f"The table has {len(table):,} rows, and a sheet holds {EXCEL_ROWS:,}.",
            "Save it as CSV or Parquet.",
        )
    heading = {"bold": True, "font_color": "white", "bg_color": "#1f4e79", "valign": "vcenter"}
    for j, (name, column) in enumerate(table.items()):
        numeric = pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column)
        align = {"align": "right" if numeric else "left"}
        sheet.write_string(top, j, str(name), workbook.add_format(heading | align))
        shown = EXCEL_FORMATS.get((formats or {}).get(str(name), ""), "General")
        style = workbook.add_format({"num_format": shown if numeric else "@"} | align)
        for i, value in enumerate((column if numeric else column.astype("str")).tolist(), top + 1):
            if pd.isna(value) or value == "":
                continue
            if numeric and math.isfinite(value):
                sheet.write_number(i, j, value, style)
            else:
                sheet.write_string(i, j, str(value), style)
        longest = 12 if numeric else column.astype("str").fillna("").str.len().max()
        sheet.set_column(
            j, j, min(max(len(str(name)) + 4, 2 + (longest if len(column) else 0)), 70)
        )


def xlsx_bytes(table: pd.DataFrame, formats: Formats | None = None) -> bytes:
    content = io.BytesIO()
    with new_workbook(content) as workbook:
        sheet = workbook.add_worksheet("Table")
        add_table(workbook, sheet, table, formats)
        sheet.freeze_panes(1, 0)
    return content.getvalue()


def check_extension(path: Path) -> None:
    """Refuse an output name before the work is done, not after."""
    if path.suffix.lower() not in EXTENSIONS:
        raise InputError(
            f"The name {path.name} does not say which format to write.",
            f"End it in one of {', '.join(EXTENSIONS)}.",
        )


def write_table(table: pd.DataFrame, path: Path, formats: Formats | None = None) -> None:
    """Write in the format of the extension, whole or not at all."""
    check_extension(path)
    with atomic_write(path) as stream:
        match path.suffix.lower():
            case ".csv":
                stream.write(csv_bytes(table))
            case ".xlsx":
                stream.write(xlsx_bytes(table, formats))
            case _:
                table.to_parquet(stream, index=False)
