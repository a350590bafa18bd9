"""The committee pack for the US file, and large exports: python -m benchmarks.pack"""

import io
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.commands import obligor
from benchmarks.common import REAL_DATA, print_target, print_target_header, timed
from core import ModelSpec, demo_statements, fit_model
from core.reports.tables import csv_bytes, xlsx_bytes

PACK_SECONDS = 30
CSV_ROWS, EXCEL_ROWS = 1_000_000, 100_000


def packs(folder: Path) -> None:
    """Whole commands, start-up included, with the default model."""
    data, model = REAL_DATA / "us_statements.csv", folder / "us.obligor"
    fit = obligor("fit", data, "-o", model).seconds
    for kind in ("html", "pdf", "xlsx"):
        seconds = obligor("report", model, data, "-o", folder / f"pack.{kind}").seconds
        print_target(
            f"`obligor report`, US file, {kind}",
            f"{seconds:.1f} s",
            f"`obligor fit`: {fit:.1f} s",
            f"{seconds / fit:.2f} times the time",
            f"{PACK_SECONDS} s",
            seconds < PACK_SECONDS,
        )


def exports() -> None:
    statements = demo_statements(50_000)
    ratings = fit_model(statements, ModelSpec(model="logit")).rate(statements)
    long = ratings.sample(CSV_ROWS, replace=True, random_state=0, ignore_index=True)
    short = long.head(EXCEL_ROWS)
    cases = {
        f"{CSV_ROWS:,} ratings to CSV": (
            partial(csv_bytes, long),
            partial(long.to_csv, index=False),
        ),
        f"{EXCEL_ROWS:,} ratings to Excel": (
            partial(xlsx_bytes, short),
            partial(short.to_excel, io.BytesIO(), index=False, engine="xlsxwriter"),
        ),
    }
    for work, (ours, peer) in cases.items():
        own, theirs = timed(ours)[0], timed(peer)[0]
        result = f"{theirs / own:.1f} times faster"
        print_target(
            work, f"{own:.1f} s", f"pandas: {theirs:.1f} s", result, "faster", own < theirs
        )


def main() -> None:
    print_target_header()
    with tempfile.TemporaryDirectory() as folder:
        packs(Path(folder))
    exports()


if __name__ == "__main__":
    main()
