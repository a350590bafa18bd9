"""Work that goes on in the background only while a screen shows its results."""

import threading
import time
from collections.abc import Callable, Generator, Hashable
from contextlib import closing

import streamlit as st

from core.resampling.cluster import configured_cluster
from pages.state.jobs import hold_back

UNWATCHED_SECONDS = 2.5


class LiveWork:
    """Steps through a generator on its own thread, until it ends, is replaced or goes unwatched."""

    def __init__(self, key: Hashable, steps: Callable[[], Generator[None]]) -> None:
        self.key = key
        self.stopped = False
        self._failure: Exception | None = None
        self._stepped = threading.Event()
        self._seen = time.monotonic()
        threading.Thread(target=self._run, args=(steps,), daemon=True).start()

    def _run(self, steps: Callable[[], Generator[None]]) -> None:
        try:
            with configured_cluster(), closing(steps()) as running:
                for _ in running:
                    self._stepped.set()
                    hold_back()
                    if self.stopped or time.monotonic() - self._seen > UNWATCHED_SECONDS:
                        break
        except Exception as error:  # noqa: BLE001  (raised again on the screen)
            self._failure = error
        self.stopped = True
        self._stepped.set()

    def watch(self, seconds: float = 0.0) -> None:
        """Keep the work alive, and wait at most so long for its next step."""
        self._seen = time.monotonic()
        self._stepped.wait(seconds)
        self._stepped.clear()
        if self._failure:
            raise self._failure

    @property
    def failed(self) -> bool:
        return self._failure is not None


def stop_live_work(unless_on: str) -> None:
    """Work is named after its screen's route. That of the other screens would slow this one."""
    for slot in list(st.session_state):
        if str(slot).startswith("live.") and slot != f"live.{unless_on}":
            st.session_state[slot].stopped = True


def keep_going(name: str, key: Hashable, steps: Callable[[], Generator[None]]) -> LiveWork:
    """This tab's work of that name. A new key drops the stale work; `steps` must resume."""
    work: LiveWork | None = st.session_state.get(f"live.{name}")
    if work is None or work.key != key or (work.stopped and not work.failed):
        if work is not None:
            work.stopped = True
        work = st.session_state[f"live.{name}"] = LiveWork(key, steps)
    work.watch()
    return work
