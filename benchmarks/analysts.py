"""Five analysts tuning on one server: are their answers right, and does memory level off?"""

import os
import re
import subprocess
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.common import FOURTEEN, print_target, print_target_header, timed
from core import demo_statements
from core.rating.fitting import training_sample
from core.scorers.svm.settings import SVMSettings
from core.storage.library import Library
from core.studies.settings import C_STOPS
from core.studies.tuning import RESAMPLES, TuningStudy
from tests.browser import driver

ANALYSTS, MOVES, R = 5, 6, 5.0
CAPACITIES = [float(c) for c in C_STOPS[C_STOPS.index(100) :][: MOVES + 1]]


def new_project(seed: int) -> tuple[str, list[str]]:
    """A project's id, and what its Tune screen must say at each capacity."""
    statements, project = demo_statements(20_000, seed), Library().create(f"Analyst {seed + 1}")
    project.set_statements(statements)
    for key, value in {"model.variables": FOURTEEN, "tune.r": R, "tune.c": CAPACITIES[0]}.items():
        project.remember(key, value)
    study = TuningStudy(training_sample(statements, FOURTEEN), SVMSettings())
    for c in CAPACITIES:
        list(study.fill([R], [c], RESAMPLES))
    list(study.fill_logit())
    return project.id, [study.sentence(R, c) for c in CAPACITIES]


def gigabytes(pid: int) -> float:
    return int(re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) / 1e6


def main() -> None:
    with tempfile.TemporaryDirectory() as home, driver.chromium() as browser:
        os.environ["OBLIGOR_HOME"] = home
        projects = [new_project(seed) for seed in range(ANALYSTS)]
        with driver.serving(home, stderr=subprocess.DEVNULL) as (address, server):
            tabs = [browser.new_context().new_page() for _ in projects]
            for tab, (project, _) in zip(tabs, projects, strict=True):
                tab.set_default_timeout(driver.PATIENCE)
                tab.goto(f"{address}/tune?project={project}")

            def answers(move: int) -> list[str]:
                for tab in tabs * bool(move):
                    tab.get_by_role("slider", name="Capacity c").press("ArrowRight")
                done = re.compile(f"c = {CAPACITIES[move]:,.0f} the .* of {RESAMPLES} resamples")
                return [tab.get_by_text(done).inner_text() for tab in tabs]

            rounds = [
                (*timed(partial(answers, m)), gigabytes(server.pid)) for m in range(MOVES + 1)
            ]
    expected = list(zip(*(sentences for _, sentences in projects), strict=True))
    pairs = [
        p
        for (_, found, _), e in zip(rounds, expected, strict=True)
        for p in zip(found, e, strict=True)
    ]
    right = sum(found.replace("\u2060", "") == wanted for found, wanted in pairs)
    memory = ", ".join(f"{used:.2f}" for _, _, used in rounds)
    wait = max(seconds for seconds, _, _ in rounds[1:])
    print_target_header()
    print_target(
        "Five analysts move a slider at once",
        f"slowest round {wait:.1f} s; server memory by round {memory} GB",
        "each computed alone",
        f"{right} of {len(pairs)} answers equal",
        "all",
        right == len(pairs),
    )


if __name__ == "__main__":
    main()
