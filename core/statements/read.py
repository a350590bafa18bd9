"""From files to Statements."""

import io
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from core.progress import Progress, silent
from core.reading.source import Source
from core.statements import panel
from core.statements.demo import SYNTHETIC_MARK, demo_table
from core.statements.items import ITEMS, complete_items
from core.statements.options import ReadOptions
from core.statements.ratios import GROWTH_ITEMS, RATIOS, compute_ratios
from core.statements.statements import Statements, Variable
from core.statements.windows import NO_LABEL, months_later

Input = Path | str | Source | pd.DataFrame
_US = (
    "current_assets cost_of_sales depreciation ebitda inventories net_income receivables "
    "market_value sales total_assets long_term_debt ebit gross_profit current_liabilities "
    "retained_earnings ignore total_liabilities operating_expenses"
)
_ROLES = {item.label.lower(): name for name, item in ITEMS.items()} | {
    **dict.fromkeys(("company id", "id", "company", "company_name"), "id"),
    **dict.fromkeys(("year", "period"), "period"),
    **dict.fromkeys(("default", "class", "status_label", "bankrupt"), "default"),
    "company name": "name",
}


def _frame(source: Input) -> tuple[str, pd.DataFrame]:
    if isinstance(source, pd.DataFrame):
        return "Table", source.reset_index(drop=True)
    if not isinstance(source, Source):
        source = Source(Path(source).name, Path(source).read_bytes())
    content = source.content
    if content.startswith(b"PAR1"):
        return source.name, pd.read_parquet(io.BytesIO(content))
    if content.startswith(b"@relation"):
        head, body = content.split(b"@data")
        names = [x.split()[1] for x in head.decode().splitlines() if x.startswith("@attribute")]
        return source.name, pd.read_csv(io.BytesIO(body), names=names, na_values="?")
    text = dict.fromkeys(("Company ID", "id", "ID"), str)
    return source.name, pd.read_csv(io.BytesIO(content), dtype=text)


def read_statements(
    source: Input | Sequence[Input],
    options: ReadOptions | None = None,
    *,
    remembered: ReadOptions | None = None,
    progress: Progress = silent,
) -> Statements:
    """Read one file or several into statements with their ratios and labels."""
    sources = [source] if isinstance(source, Path | str | Source | pd.DataFrame) else source
    names, frames = zip(*map(_frame, sources), strict=True)
    table = pd.concat(frames, ignore_index=True)
    roles = {header: _ROLES.get(header.lower(), header) for header in table}
    if "status_label" in table:
        roles |= {f"X{i}": name for i, name in enumerate(_US.split(), 1)}
    table = table.rename(columns=roles).drop(columns="ignore", errors="ignore")
    line = pd.Series(table.index + 1)
    ids = (table["id"] if "id" in table else line).astype(str)
    key = ids if "id" in table else pd.util.hash_pandas_object(table, index=False)
    year = table["period"].astype(float) if "period" in table else line * np.nan
    period = year.astype("Int64").astype(str).fillna("")
    date = pd.to_datetime(period + "-12-31", format="%Y-%m-%d", errors="coerce")
    rows = pd.DataFrame({"id": ids, "name": table.get("name", ids), "period": period})
    rows = rows.assign(date=date, year=year, firm=pd.factorize(key)[0])
    default = table.get("default", line * np.nan)
    if "status_label" in roles:
        default = (default == "failed") & panel.is_last(rows)
    rows = rows.assign(
        default=default.astype(float),
        set_aside=np.where(default.isna(), NO_LABEL, ""),
        known=months_later(date, 12),
        defaulted=date.where(line < 0),
        source=names[0],
        line=line + 1,
    )
    items, _ = complete_items(table[[name for name in ITEMS if name in table]])
    prior = panel.shifted(items[[n for n in GROWTH_ITEMS if n in items]], panel.year_before(rows))
    ratios = compute_ratios(items, prior)
    rest = table.drop(columns=[*ITEMS, "id", "name", "period", "default"], errors="ignore")
    extras = rest[[n for n in rest if n == "Exposure" or rest[n].dtype == "str"]]
    variables = pd.concat([ratios, rest.drop(columns=list(extras)).astype(float)], axis=1)
    return Statements(
        names[0],
        rows,
        variables,
        items,
        prior,
        extras,
        {n: RATIOS[n].variable if n in RATIOS else Variable(n, n, "Other") for n in variables},
        options or ReadOptions(),
        barred={n: "A gap gives the outcome away." for n in ("Attr21", "Attr27") if n in variables},
        synthetic=ids.iloc[0].startswith(SYNTHETIC_MARK),
        exposure_column="Exposure" if "Exposure" in extras else None,
        external_rating_column="External rating" if "External rating" in extras else None,
        computed=tuple(ratios),
        derived_items=tuple(name for name in items if name not in table),
    )


def demo_statements(rows: int = 20_000, seed: int = 0) -> Statements:
    """The synthetic demo portfolio, read as a file of it would be."""
    return replace(read_statements(demo_table(rows, seed)), name="Demo portfolio")
