"""Work spread over cores, or over a cluster inside `configured_cluster`."""

import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ContextDecorator, contextmanager
from functools import cache, partial
from typing import Any, TypeVar

import joblib
from threadpoolctl import ThreadpoolController

from core.progress import Progress, silent
from core.resampling.cluster import cluster_address, cluster_results

Task = TypeVar("Task")
Result = TypeVar("Result")

CORES = min(joblib.cpu_count(), 8)
_thread = threading.local()


@cache
def _libraries(api: str) -> list[Any]:
    import sklearn.utils._openmp_helpers  # noqa: F401  (the controller sees loaded libraries only)

    return ThreadpoolController().select(user_api=api).lib_controllers


def _set_threads(api: str, counts: list[int]) -> None:
    for library, count in zip(_libraries(api), counts, strict=True):
        # From 3.8 on, threadpoolctl obeys only the first thread that set OpenBLAS's limit, and
        # ignores the others in silence. So take its place, and leave it free afterwards.
        free = getattr(library, "clear_controlling_thread", lambda force: None)
        free(force=True)
        library.set_num_threads(count)
        free(force=True)


class _OneBlasThread(ContextDecorator):
    """Holds BLAS to one thread while anyone is inside.

    We run threads over resamples and row blocks; BLAS threads on top would fight them for the
    cores, and would round sums in another order. The limit is the whole process's, so overlapping
    users must share one.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._before: list[int] = []

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._before = [library.num_threads for library in _libraries("blas")]
            _set_threads("blas", [1] * len(self._before))  # some builds keep a limit per thread
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                _set_threads("blas", self._before)


one_blas_thread = _OneBlasThread()


@contextmanager
def one_openmp_thread() -> Iterator[None]:
    """OpenMP's threads spin while they wait, which is ruinous when the cores are shared."""
    before = [library.num_threads for library in _libraries("openmp")]
    _set_threads("openmp", [1] * len(before))
    try:
        yield
    finally:
        _set_threads("openmp", before)


@contextmanager
def giving_way(is_unhurried: Callable[[], bool]) -> Iterator[None]:
    """Maps on this thread keep to one core while `is_unhurried` says so.

    It is asked before each task, and may wait there for other work to pass.
    """
    _thread.is_unhurried = is_unhurried
    try:
        yield
    finally:
        del _thread.is_unhurried


def _unhurried(work: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
    """The results of the first tasks, for as long as this thread gives way."""
    for task in tasks:
        if not getattr(_thread, "is_unhurried", bool)():
            return
        yield _run_task(work, task)


def _nested() -> bool:
    return getattr(_thread, "is_worker", False)


def _run_task(work: Callable[[Task], Result], task: Task) -> Result:
    before, _thread.is_worker = _nested(), True
    try:
        with one_blas_thread:
            return work(task)
    finally:
        _thread.is_worker = before


def parallel_results(
    work: Callable[[Task], Result], tasks: Sequence[Task], holds_gil: bool = False
) -> Generator[Result]:
    """Results in the order of the tasks, as they finish. Closing the iterator drops the rest.

    This is the door to a cluster: `work` and the tasks must be picklable and share no state.
    Inside another parallel task it runs in turn. So does, on this machine, work that `holds_gil`:
    two threads that hand it back and forth take up to twice as long as one.
    """
    done = 0
    for result in _unhurried(work, tasks):
        done += 1
        yield result
    if done:  # tasks that wait on disk have a length, but cannot be sliced
        tasks = tasks[done:]
    if _nested() or len(tasks) < 2:
        yield from map(one_blas_thread(work), tasks)
        return
    if address := cluster_address():
        yield from cluster_results(address, partial(_run_task, work), tasks)
        return
    if holds_gil:
        yield from map(partial(_run_task, work), tasks)
        return
    abandoned = False
    # Ending the supply of tasks, not joblib's generator, spares its warning about unused results.
    supply = (joblib.delayed(_run_task)(work, task) for task in tasks if not abandoned)
    pool = joblib.Parallel(CORES, prefer="threads", return_as="generator", batch_size=1)
    with one_blas_thread:
        results = pool(supply)
        try:
            for result in results:
                yield result
        finally:
            abandoned = True
            for _ in results:
                pass


def parallel_map(
    work: Callable[[Task], Result],
    tasks: Sequence[Task],
    progress: Progress = silent,
    step: str = "",
    holds_gil: bool = False,
) -> list[Result]:
    """All of `parallel_results`, with progress after each task."""
    done: list[Result] = []
    progress(0.0, step)
    for result in parallel_results(work, tasks, holds_gil):
        done.append(result)
        progress(len(done) / len(tasks), step)
    return done


def thread_map(work: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
    """A map over this machine's threads, for blocks of arrays that are too big to send away."""
    first = list(_unhurried(work, tasks))
    tasks = tasks[len(first) :]
    if _nested() or len(tasks) < 2 or CORES < 2:
        with one_blas_thread:
            return first + [work(task) for task in tasks]
    shares = [tasks[start::CORES] for start in range(CORES)]
    with ThreadPoolExecutor(CORES) as pool:
        done = list(pool.map(lambda share: [_run_task(work, task) for task in share], shares))
    return first + [done[i % CORES][i // CORES] for i in range(len(tasks))]


def row_blocks(rows: int, size: int) -> list[slice]:
    return [slice(start, min(start + size, rows)) for start in range(0, rows, size)]
