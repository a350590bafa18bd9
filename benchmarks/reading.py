"""From a file to Statements, beside pandas reading the same file into a plain table."""

import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import pandas as pd

from benchmarks.common import print_target, print_target_header, timed
from core.ingest.read import read_statements
from core.statements.demo import demo_table

ROWS, MOST_ROWS = 270_000, 2_700_000
_WRITE = """
import sys
from core.statements.demo import demo_table
demo_table(int(sys.argv[2])).to_parquet(sys.argv[1])
"""
_READ = """
import sys, time
from core import read_statements
start = time.perf_counter()
read_statements(sys.argv[1])
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(time.perf_counter() - start, int(peak.split()[1]) * 1024 / 1e9)
"""


def beside_pandas(work: str, file: Path, target: float) -> None:
    """In turns, so that both readers meet the same load on the machine."""
    readers = (partial(read_statements, file), partial(pd.read_csv, file))
    turns = [[timed(reader)[0] for reader in readers] for _ in range(7)]
    ours, peer = map(statistics.median, zip(*turns, strict=True))
    beside, ratio = f"`pandas.read_csv`: {peer:.2f} s", ours / peer
    print_target(
        work, f"{ours:.2f} s", beside, f"{ratio:.1f}× the time", f"{target}×", ratio <= target
    )


def largest(file: Path) -> None:
    """In processes of their own, so that the peak memory is the reader's. Needs Linux."""
    subprocess.run([sys.executable, "-c", _WRITE, file, str(MOST_ROWS)], check=True)
    output = subprocess.check_output([sys.executable, "-c", _READ, file])
    seconds, gigabytes = map(float, output.split())
    work = f"Reading {MOST_ROWS:,} statements, Parquet"
    print_target(work, f"{seconds:.1f} s", "", f"{gigabytes:.1f} GB", "3 GB", gigabytes <= 3)


def main() -> None:
    print_target_header()
    table = demo_table(ROWS)
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch) / "statements.csv"
        table.to_csv(file, index=False)
        beside_pandas(f"Reading {ROWS:,} statements, CSV, ratios and labels included", file, 3)
        largest(Path(scratch) / "statements.parquet")


if __name__ == "__main__":
    main()
