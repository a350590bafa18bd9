"""Whole columns turned into text by Arrow, which is some ten times faster than cell by cell."""

from collections.abc import Iterator

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

BLOCK_ROWS = 50_000


def is_number(column: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column)


def as_text(column: pd.Series) -> pa.Array:
    """Numbers in the fewest digits that read back the same; gaps as nulls."""
    values = pa.array(column if is_number(column) else column.astype("str"), from_pandas=True)
    if isinstance(values, pa.ChunkedArray):
        values = values.combine_chunks()
    return values.cast(pa.string())


def joined(*parts: pa.Array | str, separator: str = "") -> pa.Array:
    """Row by row; null where any part is."""
    return pc.binary_join_element_wise(*parts, separator)


def concatenated(lines: pa.Array) -> bytes:
    everything = pa.ListArray.from_arrays([0, len(lines)], lines)
    return pc.binary_join(everything, "")[0].as_buffer().to_pybytes()


def blocks(table: pd.DataFrame) -> Iterator[pd.DataFrame]:
    return (table.iloc[start : start + BLOCK_ROWS] for start in range(0, len(table), BLOCK_ROWS))
