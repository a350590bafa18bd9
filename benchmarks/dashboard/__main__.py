"""What an analyst waits for in Chromium, with a large file of synthetic statements."""

import argparse
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Browser, Page

from benchmarks.common import FOURTEEN, print_header, print_row
from benchmarks.dashboard.stopwatch import map_move, open_screen, tune_move, what_if_edit
from tests.browser import driver

HERE = Path(__file__).resolve().parents[2]
FREE = {"variables": FOURTEEN, "settings": {"r": 5, "c": 100}}
R, C = "Radius r", "Capacity c"
Seconds = dict[str, float]


@dataclass(frozen=True)
class Case:
    name: str
    checkout: Path
    spec: dict

    def folder(self, projects: Path, rows: int) -> Path:
        """Made by the checkout's own code, unless an earlier run has left it."""
        folder = projects / f"{rows}-{re.sub(r'[^a-z]+', '-', self.name.lower())}"
        if not (debts := folder / "debts.json").exists():
            maker = Path(__file__).with_name("project.py")
            paths = {"OBLIGOR_HOME": str(folder), "PYTHONPATH": str(self.checkout)}
            arguments = [str(maker), str(rows), json.dumps(self.spec), str(debts)]
            subprocess.run([sys.executable, *arguments], env=os.environ | paths, check=True)
        return folder

    def screens(self) -> dict[str, str]:
        """Titles by route, in the sidebar's order. The first screen comes last."""
        listed = re.findall(
            r'\("\w+/\w+", "(.+?)", "(\w+)"', (self.checkout / "app.py").read_text()
        )
        return {route: title for title, route in listed[1:]} | {"": listed[0][0]}


@contextmanager
def dashboard(browser: Browser, case: Case, folder: Path, seconds: Seconds) -> Iterator[Page]:
    """A fresh server, and a tab on a copy of the project."""
    with tempfile.TemporaryDirectory() as scratch:
        home, start = shutil.copytree(folder, Path(scratch) / "home"), time.perf_counter()
        os.environ["PYTHONPATH"] = str(case.checkout)
        with driver.serving(home, cwd=case.checkout, stderr=subprocess.DEVNULL) as (address, _):
            page = driver.open_tab(browser, address)
            seconds["Server start to the opened project"] = time.perf_counter() - start
            yield page
            page.context.close()


def visits(page: Page, case: Case, words: str) -> Seconds:
    return {f"{title}, {words}": open_screen(page, r) for r, title in case.screens().items()}


def moves(page: Page, debts: list[int]) -> Seconds:
    """Steps go to a slider's next stop; jumps go to settings that nothing can have prepared."""
    open_screen(page, "tune")
    steps = [tune_move(page, *m) for m in ((R, "ArrowRight"), (R, "ArrowRight"), (C, "ArrowLeft"))]
    jumps = [tune_move(page, C, "PageDown") for _ in range(2)]
    open_screen(page, "map")
    found = {
        "Tune: a step to its points": [first for first, _ in steps],
        "Tune: a jump to its points": [first for first, _ in jumps],
        "Tune: a move to the AR of 100 resamples": [whole for _, whole in steps + jumps],
        "PD map: a step to the new map": [map_move(page, R, "ArrowRight") for _ in range(3)],
        "PD map: a jump to the new map": [map_move(page, R, "PageUp") for _ in range(2)],
    }
    open_screen(page, "firm")
    page.get_by_text("What if", exact=True).click()
    found["What if: an edit to its new PD"] = [what_if_edit(page, debt) for debt in debts]
    return {work: statistics.median(seconds) for work, seconds in found.items()}


def measure(browser: Browser, case: Case, folder: Path, parts: Sequence[str], idle: int) -> Seconds:
    seconds: Seconds = {}
    if "screens" in parts or "moves" in parts:
        with dashboard(browser, case, folder, seconds) as page:
            page.wait_for_timeout(3000)  # she reads the first screen
            if "screens" in parts:
                seconds |= visits(page, case, "at first") | visits(page, case, "on return")
            if "moves" in parts:
                seconds |= moves(page, json.loads((folder / "debts.json").read_text()))
    if "ahead" in parts and not case.spec:
        with dashboard(browser, case, folder, {}) as page:
            page.wait_for_timeout(1000 * idle)
            seconds |= visits(page, case, f"at first, after {idle} s on the first screen")
    return seconds


def main(arguments: Sequence[str] = ()) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=270_000)
    parser.add_argument("--beside", type=Path, help="another checkout, to time in the same run")
    parser.add_argument("--projects", type=Path, help="a folder that keeps the fitted projects")
    parts = ["screens", "moves", "ahead"]
    parser.add_argument("--parts", nargs="*", choices=parts, default=parts)
    parser.add_argument("--idle", type=int, default=45, help="seconds left to the work ahead")
    options = parser.parse_args(arguments)
    cases = [Case("Monotone SVM", HERE, {}), Case("Free SVM", HERE, FREE)]
    if options.beside:
        cases.append(Case("Free SVM, other checkout", options.beside.resolve(), FREE))
    columns = []
    with tempfile.TemporaryDirectory() as scratch, driver.chromium() as browser:
        folders = [case.folder(options.projects or Path(scratch), options.rows) for case in cases]
        for case, folder in zip(cases, folders, strict=True):
            columns.append(measure(browser, case, folder, options.parts, options.idle))
            print(case.name, {k: round(s, 2) for k, s in columns[-1].items()}, file=sys.stderr)
    print_header(["Seconds", *(case.name for case in cases)])
    for work in dict.fromkeys(work for column in columns for work in column):
        print_row([work, *(f"{column[work]:.2f}" if work in column else "" for column in columns)])


if __name__ == "__main__":
    main(sys.argv[1:])
