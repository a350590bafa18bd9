"""The seconds from a key press or a change of screen until the page shows the answer."""

from collections.abc import Callable
from functools import partial

from playwright.sync_api import Page

from tests.browser import driver

LOOKING = 2000
"""Milliseconds for which the analyst looks at a result before her next move."""

# Resolves with the milliseconds from the next key press or switch until each test first holds.
_STOPWATCH = """tests => { window.stopwatch = new Promise(done => {
  const checks = tests.map(test => eval(test)), times = checks.map(() => null);
  let start = null;
  for (const kind of ["keydown", "popstate"])
    addEventListener(kind, () => start ??= performance.now(), {capture: true, once: true});
  const timer = setInterval(() => {
    if (start === null) return;
    const now = performance.now() - start;
    checks.forEach((check, k) => { if (times[k] === null && check()) times[k] = now; });
    if (!times.includes(null) || now > 4e4) { clearInterval(timer); done(times); }
  }, 10);
}); }"""
_SWITCH = """route => {
  window.ran = false;
  window.left = document.querySelector('h1, .st-key-slide')?.textContent;
  const app = document.querySelector('[data-testid=stApp]');
  new MutationObserver((_, watch) => {
    if (app.dataset.testScriptState == 'running') { window.ran = true; watch.disconnect(); }
  }).observe(app, {attributes: true});
  history.pushState({}, '', '/' + route);
  dispatchEvent(new PopStateEvent('popstate'));
}"""
_MAIN = "document.querySelector('[data-testid=stMain]')"
_PLOTS = "[...document.querySelectorAll('.js-plotly-plot')]"
# A quick run can end between two renders, and then shows only in the new title.
_COMPLETE = f"""(window.ran
    || (document.querySelector('h1, .st-key-slide')?.textContent ?? window.left) != window.left)
  && document.querySelector('[data-test-script-state=notRunning]')
  && !{_MAIN}.querySelector('[data-testid=stSkeleton], [data-stale=true]')
  && [...{_MAIN}.querySelectorAll('.stPlotlyChart, .stBidiComponent:not(.st-key-hand-over *)')]
    .every(chart => !chart.offsetParent || chart.querySelector('.main-svg'))
  && [...{_MAIN}.querySelectorAll('iframe')]
    .every(frame => frame.contentDocument?.querySelector('.front')
      && frame.contentDocument.readyState == 'complete')"""


def _seconds_until(page: Page, act: Callable[[], object], *tests: str) -> list[float]:
    page.evaluate(_STOPWATCH, [f"() => {test}" for test in tests])
    act()
    return [(ms or float("inf")) / 1000 for ms in page.evaluate("window.stopwatch")]


def _changed(page: Page, reading: str) -> str:
    """A test that the reading has a value, and another one than it has now."""
    page.evaluate(f"window.before = {reading}")
    return f"({reading} ?? window.before) != window.before"


def _look(page: Page) -> None:
    driver.settle(page)
    page.wait_for_timeout(LOOKING)


def open_screen(page: Page, route: str) -> float:
    """Until the script has ended and its charts are drawn."""
    (seconds,) = _seconds_until(page, partial(page.evaluate, _SWITCH, route), _COMPLETE)
    assert not page.get_by_test_id("stException").count(), route
    return seconds


def tune_move(page: Page, slider: str, key: str) -> list[float]:
    """Until both curves show the new setting, and until the headline has all its resamples."""
    _look(page)
    curves = f"{_PLOTS}.slice(0, 2)"
    moved = _changed(page, f"{curves}.map(plot => plot.layout?.xaxis.title.text).join()")
    ring = "plot.data?.find(trace => trace.name == 'Your setting')"
    drawn = f"{curves}.filter(plot => {ring} && {ring}.y.length != 0).length == 2"
    headline = f"{_MAIN}.querySelector('h5')?.textContent"
    page.evaluate(f"window.said = {headline}")
    whole = f"{headline} != window.said && /of 100 resamples/.test({headline})"
    press = partial(page.get_by_role("slider", name=slider).press, key)
    return _seconds_until(page, press, f"{moved} && {drawn}", whole)


def map_move(page: Page, slider: str, key: str) -> float:
    _look(page)
    colours = _changed(page, f"{_PLOTS}[0]?.data?.[0].z.bdata")
    press = partial(page.get_by_role("slider", name=slider).press, key)
    return _seconds_until(page, press, colours)[0]


def what_if_edit(page: Page, debt: int) -> float:
    field = page.get_by_role("spinbutton", name="Long-term debt", exact=True)
    field.fill(str(debt))
    driver.settle(page)
    metrics = "[...document.querySelectorAll('[data-testid=stMetric]')]"
    new_pd = _changed(page, f"{metrics}.map(m => m.textContent).find(t => /^PD after/.test(t))")
    seconds = _seconds_until(page, partial(field.press, "Enter"), new_pd)[0]
    driver.settle(page)
    return seconds
