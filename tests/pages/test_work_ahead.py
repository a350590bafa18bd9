import contextvars
import threading
import time

import pytest

from core.resampling.parallel import giving_way, parallel_map, thread_map
from core.storage.project import Project
from pages.state import jobs
from pages.state.session import unseen_project
from pages.upcoming import ROUTES
from pages.upcoming.work import BY_ROUTE


def ahead(project, step):
    def run():
        unseen_project.set(project)
        return step()

    return contextvars.copy_context().run(run)


@pytest.fixture(autouse=True)
def no_rest(monkeypatch):
    monkeypatch.setattr(jobs, "LULL_SECONDS", 0)


def test_every_listed_screen_has_its_work():
    assert {*ROUTES, "appendix"} == set(BY_ROUTE)


@pytest.mark.parametrize(
    ("route", "script", "results"),
    [
        ("check", "data/check", {"check"}),
        ("watch", "portfolio/watch", {"book", "review"}),
        ("firm", "portfolio/firm", {"firm.why", "firm.training"}),
        ("stress", "portfolio/stress", {"stress"}),
        ("pack", "portfolio/pack", {"pack.ratings", "pack.preview"}),
        ("tune", "model/tune", {"tune.study"}),
        ("map", "model/map", {"map.svm", "map.drawing"}),
    ],
)
def test_a_screen_finds_what_was_worked_out_ahead(
    open_screen, demo, demo_model, route, script, results
):
    app = open_screen("workspace/projects", demo, demo_model)
    project = app.session_state["project"]
    ahead(project, BY_ROUTE[route])
    prepared = {key for key in jobs._jobs if key[0] == project.id}
    app.switch_page(f"pages/{script}.py").run()
    assert not app.exception
    assert {app.session_state[f"job.{name}"] for name in results} <= prepared


def test_work_ahead_for_other_statements_is_not_shown(open_screen, demo):
    app = open_screen("workspace/projects", demo)
    project = app.session_state["project"]
    ahead(project, BY_ROUTE["check"])
    project.set_statements(demo.take(range(900)))
    app.switch_page("pages/data/check.py").run()
    assert {metric.label: metric.value for metric in app.metric}["Used"] == "900"


def test_work_ahead_rests_until_a_screen_asks_for_it(monkeypatch):
    monkeypatch.setattr(jobs, "_lull_at", time.monotonic() + 600)
    begun = threading.Event()

    def work(_):
        begun.set()
        return parallel_map(abs, [-1, -2, -3])

    job = jobs._job("resting", work, wanted=False)
    assert begun.wait(30)
    with pytest.raises(TimeoutError):
        job.outcome.result(0.2)
    assert jobs._job("resting", work).outcome.result(30) == [1, 2, 3]


@pytest.mark.parametrize("mapped", [parallel_map, thread_map])
def test_a_map_that_gives_way_keeps_to_its_thread_and_to_its_order(mapped):
    answers = iter([True] * 3 + [False])
    with giving_way(lambda: next(answers)):
        found = mapped(lambda k: (k, threading.current_thread()), range(9))
    assert [k for k, _ in found] == list(range(9))
    assert {thread for _, thread in found[:3]} == {threading.current_thread()}


def test_a_download_does_not_rest_while_other_screens_are_drawn(monkeypatch):
    monkeypatch.setattr(jobs, "wait_for_lull", pytest.fail)
    with jobs.downloading_from(Project("Test")):
        assert jobs.compute("sum", 1, lambda _: sum(parallel_map(abs, [-1, -2]))) == 3
    assert unseen_project.get() is None
