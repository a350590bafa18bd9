"""Results computed once, in the background, and kept within a memory budget."""

import sys
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import CancelledError, Future, wait
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from types import FunctionType, MethodType, ModuleType
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import streamlit as st

from core.progress import Progress
from core.resampling.cluster import configured_cluster
from core.resampling.parallel import giving_way
from core.storage.project import Project
from pages.state.session import current_project, unseen_project

Result = TypeVar("Result")

MOST_RESULTS, MOST_BYTES = 400, 1_500_000_000
QUIET_SECONDS = 0.4
"""Work that ends sooner shows no progress bar."""
LULL_SECONDS = 0.5
"""Work that nobody waits for rests this long after each sign of a screen being drawn."""


@dataclass
class _Job:
    outcome: Future = field(default_factory=Future)
    share: float = 0.0
    step: str = ""
    size: int = 0
    dropped: bool = False
    promised: bool = False
    """Someone counts on the result, so a screen that moves on does not drop it."""
    wanted: threading.Event = field(default_factory=threading.Event)
    """Set once a screen has asked for it. Until then it is work ahead, and gives way."""

    def is_unhurried(self) -> bool:
        # The rest ends by itself, since a screen may be waiting for a lock that this work holds.
        while (rest := _lull_at - time.monotonic()) > 0 and not self.wanted.wait(rest):
            pass
        return not self.wanted.is_set()

    def report(self, share: float, step: str) -> None:
        if self.dropped:
            raise CancelledError
        if not self.is_unhurried():
            hold_back()
        self.share, self.step = share, step

    def run(self, work: Callable[[Progress], Any]) -> None:
        try:
            with configured_cluster(), giving_way(self.is_unhurried):
                result = work(self.report)
            self.size = _size(result, set())
            self.outcome.set_result(result)
        except BaseException as error:  # noqa: BLE001  (raised again where the result is asked for)
            self.outcome.set_exception(error)
        _trim()


_jobs: OrderedDict[Hashable, _Job] = OrderedDict()
_lock = threading.Lock()
_lull_at = 0.0
_downloading = ContextVar("downloading", default=False)


def hold_back() -> None:
    """Leave the cores to the screen in view, and to the browser that draws it."""
    global _lull_at
    _lull_at = time.monotonic() + LULL_SECONDS


def wait_for_lull() -> None:
    """Until no screen is being drawn, or waiting for a result."""
    while True:
        with _lock:
            busy = [j.outcome for j in _jobs.values() if j.wanted.is_set() and not j.outcome.done()]
        if not busy and time.monotonic() >= _lull_at:
            return
        wait(busy)
        time.sleep(max(_lull_at - time.monotonic(), 0))


def _size(value: Any, seen: set[int]) -> int:
    """Roughly the bytes that a result keeps alive."""
    if id(value) in seen or isinstance(value, type | ModuleType | FunctionType | MethodType):
        return 0
    seen.add(id(value))
    if isinstance(value, pd.DataFrame | pd.Series):
        return int(np.sum(value.memory_usage()))
    if hasattr(value, "nbytes"):  # an array, or a result that will grow and knows how far
        return value.nbytes
    if type(value).__name__ in ("Statements", "RatingModel") and len(seen) > 1:
        return 0  # the project holds these anyway
    parts = value.values() if isinstance(value, dict) else getattr(value, "__dict__", {}).values()
    parts = value if isinstance(value, list | tuple) else parts
    return sys.getsizeof(value) + sum(_size(part, seen) for part in list(parts)[:1000])


def _trim() -> None:
    with _lock:
        finished = [key for key, job in _jobs.items() if job.outcome.done()]
        for key in finished[:-8]:
            if len(_jobs) <= MOST_RESULTS and sum(j.size for j in _jobs.values()) <= MOST_BYTES:
                break
            del _jobs[key]


def _job(key: Hashable, work: Callable[[Progress], Any], wanted: bool = True) -> _Job:
    with _lock:
        job = _jobs.get(key)
        if job is None or job.dropped:
            job = _jobs[key] = _Job()
            threading.Thread(target=job.run, args=(work,), daemon=True).start()
        if wanted:
            job.wanted.set()
        _jobs.move_to_end(key)
        return job


def _result(job: _Job) -> Any:
    if job.outcome.exception():
        job.dropped = True  # a failure may pass, so it is not kept
    return job.outcome.result()


def _ahead(key: Hashable, work: Callable[[Progress], Any]) -> Any:
    """Dropped if the project's statements are replaced before a screen has asked for it."""
    project = current_project()
    data = project.manifest.statements
    if key not in _jobs:
        wait_for_lull()
    job = _job(key, work, wanted=False)
    while not wait([job.outcome], 1).done:
        with _lock:
            job.dropped |= project.manifest.statements != data and not job.wanted.is_set()
    return _result(job)


@contextmanager
def downloading_from(project: Project) -> Iterator[None]:
    """Lets a download call `compute`. It has no session, but unlike work ahead it is awaited."""
    unseen, downloading = unseen_project.set(project), _downloading.set(True)
    try:
        yield
    finally:
        _downloading.reset(downloading)
        unseen_project.reset(unseen)


def _promised(name: str, key: Hashable, work: Callable[[Progress], Any]) -> _Job:
    job = _job((current_project().id, name, key), work)
    job.promised = True
    return job


def promise(name: str, key: Hashable, work: Callable[[Progress], Any]) -> Future:
    """Start the work of `compute` without waiting. It goes on until it ends or is withdrawn."""
    return _promised(name, key, work).outcome


def withdraw(outcome: Future) -> None:
    """Drop promised work at its next progress report."""
    with _lock:
        for job in _jobs.values():
            if job.outcome is outcome and not outcome.done():
                job.dropped = True


def compute(
    name: str, key: Hashable, work: Callable[[Progress], Result], label: str = ""
) -> Result:
    """The result of `work(progress)`, which must not call Streamlit.

    `key` holds everything that the result depends on, as digests and small values. The work
    goes on if the analyst leaves the screen, and is dropped at its next progress report if the
    same `name` is asked for with another key. Treat the result as read-only: reruns share it.
    """
    if _downloading.get():
        return _result(_promised(name, key, work))
    full_key = (current_project().id, name, key)
    if unseen_project.get():
        return _ahead(full_key, work)
    earlier = _jobs.get(st.session_state.get(f"job.{name}"))
    job = _job(full_key, work)
    if earlier and earlier is not job and not earlier.outcome.done() and not earlier.promised:
        earlier.dropped = True
    st.session_state[f"job.{name}"] = full_key
    bar = st.empty()
    if job.outcome.done():
        return _result(job)
    wait([job.outcome], QUIET_SECONDS)
    while job.dropped or not job.outcome.done():
        job = _job(full_key, work)  # another tab may have dropped it
        words = ": ".join(filter(None, [label, job.step])) or "Working"
        bar.progress(min(max(job.share, 0.0), 1.0), words)
        wait([job.outcome], 0.3)  # each step of the bar costs the browser a redraw
    bar.empty()
    hold_back()
    return _result(job)
