"""A workbook that writes long tables a column at a time.

XlsxWriter spends about 15 µs on a cell. So it writes only blank stand-ins for a long table's
first and last row, which fix the styles and the sheet's size, and the real rows replace them.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from core.reports.cells import as_text, blocks, concatenated, is_number, joined

_NOT_IN_XML = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]"
_LONGEST_TEXT = 32_767
_A4 = 9


class Workbook(xlsxwriter.Workbook):
    def __init__(self, content: io.BytesIO) -> None:
        self._content, self._draft = content, io.BytesIO()
        self._long_tables: dict[str, list[tuple[int, pd.DataFrame]]] = {}
        self._widths: dict[tuple[str, int], float] = {}
        options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
        super().__init__(self._draft, options)

    def add_worksheet(self, *arguments: Any, **options: Any) -> Any:
        sheet = super().add_worksheet(*arguments, **options)
        sheet.set_paper(_A4)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def widen(self, sheet: Any, column: int, width: float) -> None:
        """Make a column at least so wide: several tables may share it."""
        key = (sheet.get_name(), column)
        self._widths[key] = max(width, self._widths.get(key, 0))
        sheet.set_column(column, column, self._widths[key])

    def add_long_table(self, sheet: Any, table: pd.DataFrame, first: int, styles: list) -> None:
        """The table's rows from row `first` on. Nothing else may stand in these rows."""
        for row in (first, first + len(table) - 1):
            for column, style in enumerate(styles):
                sheet.write_blank(row, column, None, style)
        part = f"xl/worksheets/sheet{self.worksheets().index(sheet) + 1}.xml"
        self._long_tables.setdefault(part, []).append((first + 1, table))

    def close(self) -> None:
        super().close()
        with (
            zipfile.ZipFile(self._draft) as draft,
            zipfile.ZipFile(self._content, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as final,
        ):
            for part in draft.namelist():
                with final.open(part, "w") as member:
                    for piece in _filled(draft.read(part), self._long_tables.get(part, [])):
                        member.write(piece)


def _filled(xml: bytes, tables: list[tuple[int, pd.DataFrame]]) -> Iterator[bytes]:
    for number, table in sorted(tables, key=lambda entry: entry[0]):
        start = xml.index(b'<row r="%d"' % number)
        end = xml.index(b"</row>", xml.index(b'<row r="%d"' % (number + len(table) - 1)))
        styles = re.findall(r' s="(\d+)"', xml[start:end].decode())
        yield xml[:start]
        for block in blocks(table):
            yield _rows(block, number, styles)
            number += len(block)
        xml = xml[end + len(b"</row>") :]
    yield xml


def _rows(table: pd.DataFrame, first: int, styles: list[str]) -> bytes:
    numbers = pa.array(np.arange(first, first + len(table))).cast(pa.string())
    cells = [
        joined(f'<c r="{xl_col_to_name(j)}', numbers, f'" s="{styles[j]}"', _values(column), "</c>")
        for j, (_, column) in enumerate(table.items())
    ]
    filled = (cell.fill_null("") for cell in cells)
    return concatenated(joined('<row r="', numbers, '">', *filled, "</row>"))


def _values(column: pd.Series) -> pa.Array:
    """What follows a cell's style in the XML; null for an empty cell."""
    text = as_text(column)
    if not is_number(column):
        return _inline(text)
    infinite = np.isinf(column.to_numpy(np.float64, na_value=np.nan))
    plain = joined("><v>", text, "</v>")
    return pc.if_else(infinite, _inline(text), plain) if infinite.any() else plain


def _inline(text: pa.Array) -> pa.Array:
    text = pc.utf8_slice_codeunits(pc.if_else(pc.equal(text, ""), None, text), 0, _LONGEST_TEXT)
    text = pc.replace_substring_regex(text, _NOT_IN_XML, " ")
    for sign, entity in (("&", "&amp;"), ("<", "&lt;"), (">", "&gt;")):
        text = pc.replace_substring(text, sign, entity)
    return joined(' t="inlineStr"><is><t xml:space="preserve">', text, "</t></is>")
