"""What an analyst waits for in Chromium, with 270,000 synthetic statements and 14 variables."""

import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial

from playwright.sync_api import Browser, Page

from benchmarks.common import FOURTEEN, print_target, print_target_header
from core import ModelSpec, demo_statements, fit_model
from core.storage.library import Library
from tests.browser import driver

# Resolves with the milliseconds from the next key press or click until each test first holds.
_STOPWATCH = """tests => { window.stopwatch = new Promise(done => {
  const checks = tests.map(test => eval(test)), times = checks.map(() => null);
  let start = null;
  for (const kind of ["keydown", "click"])
    addEventListener(kind, () => start ??= performance.now(), {capture: true, once: true});
  const timer = setInterval(() => {
    if (start === null) return;
    const now = performance.now() - start;
    checks.forEach((check, k) => { if (times[k] === null && check()) times[k] = now; });
    if (!times.includes(null) || now > 6e4) { clearInterval(timer); done(times); }
  }, 10);
}); }"""
# fmt: off
SCREENS = [
    "Data check", "Ratios", "PD curves", "Variables", "Compare", "Models", "PD map", "Calibration",
    "Ratings", "One firm", "Stress and capital", "Validation", "Committee pack", "Tune", "Projects",
]
# fmt: on
_MAIN = "document.querySelector('[data-testid=stMain]')"
_IDLE = "document.querySelector('[data-test-script-state=notRunning]')"
_PLOT = "document.querySelector('.js-plotly-plot')"


def seconds_until(page: Page, act: Callable[[], object], *tests: str) -> list[float]:
    page.evaluate(_STOPWATCH, [f"() => {test}" for test in tests])
    act()
    return [(ms or float("inf")) / 1000 for ms in page.evaluate("window.stopwatch")]


def says(pattern: str) -> str:
    """The headline alone: a caption further down speaks of 100 resamples from the start."""
    return f"/{pattern}/.test({_MAIN}.querySelector('h5')?.textContent)"


def report(work: str, seconds: list[float], target: float) -> None:
    median = statistics.median(seconds)
    spread = f"{min(seconds):.2f} to {max(seconds):.2f} s" if len(seconds) > 1 else ""
    print_target(work, spread, "", f"{median:.2f} s", f"{target} s", median <= target)


def slider_moves(page: Page, setting: str) -> None:
    """From r = 5 to three radii off the charts' grid, which cannot be known beforehand."""
    radius, first, whole = page.get_by_role("slider", name="Radius r"), [], []
    drawn = f"{_PLOT}?.data?.some(trace => trace.name == 'Your setting' && trace.y.length != 0)"
    axis = "document.querySelectorAll('.js-plotly-plot')[1]?.layout?.xaxis.title.text"
    for key, r in (("ArrowLeft", 4), ("ArrowRight", 5), ("ArrowRight", 6), ("ArrowRight", 8)):
        page.get_by_text("Medians and the middle").wait_for()
        driver.settle(page)
        tests = f"{drawn} && /r = {r}$/.test({axis})", says(f"r = {r} and .* of 100 resamples")
        seconds = seconds_until(page, partial(radius.press, key), *tests)
        if r != 5:
            first.append(seconds[0])
            whole.append(seconds[1])
    report(f"Slider to first points, {setting}", first, 0.5)
    report(f"Slider to the AR of 100 resamples, {setting}", whole, 1)


def map_moves(page: Page) -> None:
    driver.go_to(page, "PD map")
    seconds = []
    for _ in range(3):
        heat = f"JSON.stringify({_PLOT}.data[0].z)"
        page.evaluate(f"window.before = {heat}")
        press = partial(page.get_by_role("slider", name="Capacity c").press, "ArrowRight")
        seconds += seconds_until(page, press, f"{heat} != window.before")
        driver.settle(page)
    report("Slider to the new PD map", seconds, 1)


def page_switches(page: Page) -> None:
    links = page.get_by_test_id("stSidebarNavLink")
    times: dict[str, list[float]] = {}
    opened = []
    for title in SCREENS * 2:
        link = links.filter(has=page.get_by_text(title, exact=True))
        page.evaluate("window.before = document.querySelector('h1').textContent")
        arrived = "document.querySelector('h1')?.textContent != window.before"
        shown, whole = seconds_until(page, link.click, arrived, f"{arrived} && {_IDLE}")
        opened.append(shown)
        times.setdefault(title, []).append(whole)
        driver.settle(page)
    report("Page switch, until the screen opens", opened, 1)
    for visit, words in enumerate(("first visit", "return")):
        seconds = {title: each[visit] for title, each in times.items()}
        slow = ", ".join(f"{title} {s:.1f} s" for title, s in seconds.items() if s > 1)
        median = f"median {statistics.median(seconds.values()):.2f} s"
        print_target(
            f"Until it is complete, {words}",
            f"over 1 s: {slow or 'none'}",
            "",
            median,
            "1 s",
            not slow,
        )


def start_up(browser: Browser) -> None:
    seconds = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as home, browser.new_context() as context:
            page, start = context.new_page(), time.perf_counter()
            with driver.serving(home, stderr=subprocess.DEVNULL) as (address, _):
                page.goto(address)
                page.get_by_text("Try the demo portfolio").first.wait_for()
                seconds.append(time.perf_counter() - start)
    report("Server start to the first screen", seconds, 4)


def main() -> None:
    statements = demo_statements(270_000)
    model = fit_model(statements, ModelSpec(variables=FOURTEEN, settings={"r": 5, "c": 100}))
    with tempfile.TemporaryDirectory() as home, driver.chromium() as browser:
        os.environ["OBLIGOR_HOME"] = home
        project = Library().create("Benchmark")
        project.set_statements(statements)
        project.adopt(model)
        project.remember("model.variables", FOURTEEN)
        print_target_header()
        start_up(browser)
        with driver.serving(home, stderr=subprocess.DEVNULL) as (address, _):
            page = driver.open_tab(browser, address)
            page.wait_for_timeout(5000)  # the server warms up while she reads the first screen
            page_switches(page)
            map_moves(page)
            for c in (10.0, 1000.0):
                project.refresh()
                project.remember("tune.r", 5.0)
                project.remember("tune.c", c)
                page.reload()  # a new session, as the old one knows these radii at every c
                driver.settle(page)
                driver.go_to(page, "Tune")
                slider_moves(page, f"c = {c:,.0f}")
                driver.go_to(page, "Projects")


if __name__ == "__main__":
    main()
