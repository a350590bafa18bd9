"""Tune: how the SVM's accuracy depends on r and c."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache

import streamlit as st

from core.charts.theme import with_room
from core.charts.tuning import tuning_curve, tuning_heatmap
from core.formatting import counted, format_setting
from core.scorers.svm.settings import SVMSettings
from core.studies.fitted.monotone import fitted_svm
from core.studies.fitted.verdict import with_verdict
from core.studies.settings import (
    C_STOPS,
    R_STOPS,
    best_settings,
    default_settings,
    is_tuned_to,
    next_stops,
    preset_settings,
    spec_for,
)
from core.studies.tuning import (
    FIRST_RESAMPLES,
    HEATMAP_RESAMPLES,
    RESAMPLES,
    Settings,
    TuningResult,
)
from pages.model.components.svm_controls import (
    FOLLOWED,
    credit_logic_switch,
    follow,
    kernel_family,
    monotone_family,
    move_controls,
    radius_and_capacity,
    tuning_sample,
    tuning_study,
)
from pages.server.markup import escape
from pages.state import controls
from pages.state.jobs import compute
from pages.state.live import LiveWork, keep_going
from pages.state.session import current_project
from pages.widgets import terms
from pages.widgets.display import headline, show_table, show_warnings
from pages.widgets.live_chart import Drawing, Stop, hand_over, show_live_chart
from pages.widgets.prerequisites import (
    adopt_wanted_model,
    fit_and_adopt,
    is_outdated,
    require_labelled,
)

DRAWING_SECONDS = 0.25
"""The first points are drawn before the other resamples take the cores."""

st.title("Tune the SVM")
statements, project = require_labelled(), current_project()
answer, sliders = st.container(), st.container()
actions = st.container(horizontal=True, vertical_alignment="center")
outcome, charts = st.container(), st.container()
folded = st.expander("Variables, directions and kernel")

asked = controls.select_many(
    "Variables",
    controls.variable_titles(statements),
    "model.variables",
    where=folded,
    placeholder=f"All {len(statements.default_variables)} usable variables",
)
data_key = (statements.digest, tuple(asked))
sample = tuning_sample(statements, asked)
count, model = sample.X.shape[1], project.model
is_current = model is not None and not is_outdated(model)
svm = fitted_svm(model.scorer) if model is not None and is_current else None


def default() -> Settings:
    label = "Choosing between the monotone and the free SVM"
    return compute("tune.default", data_key, lambda _: default_settings(sample, not asked), label)


def move_to_best(family: Settings) -> None:
    best = compute(
        "tune.best", (data_key, family), lambda _: best_settings(sample, family), "Searching"
    )
    move_controls(best)
    project.remember("tune.best", [statements.digest, asked, repr(best)])
    st.rerun()


with outcome:
    follow(statements.digest, svm.settings_in_force if svm else None, default)
monotone, switched = credit_logic_switch(actions)
with folded:
    described = [statements.descriptions[name] for name in sample.X.columns]
    family = monotone_family(described, not asked) if monotone else kernel_family()
if switched:
    with outcome:
        move_to_best(family if monotone else SVMSettings())
with sliders:
    r, c = radius_and_capacity()
settings = replace(family, r=r, c=c)
is_best = project.recall("tune.best") == [statements.digest, asked, repr(settings)]
if monotone:
    is_best = settings == best_settings(sample, family)
elif svm is None:
    is_best |= project.recall(FOLLOWED) == [statements.digest, repr(settings)] and not asked
in_use = svm is not None and svm.settings_in_force == settings
is_best |= model is not None and in_use and is_tuned_to(model, settings, asked)

with actions:
    find = st.button(
        "Find the best",
        icon=":material/search:",
        help="Goes to the settings that a fit of this kind would choose by itself.",
    )
    use = st.button("Use this model", type="primary", help="Fits it on all the statements.")
    st.caption("Or start from a paper:", width="content")
    for preset, paper in (("haerdle2007", "Härdle 2007"), ("moro2011", "Moro 2011")):
        at = preset_settings(preset, count)
        st.button(paper, type="tertiary", on_click=move_controls, args=(at,))
with outcome:
    if find:
        move_to_best(family)
    if use:
        selected = bool(asked) and set(asked) == set(project.recall("model.selection", ()))
        fit_and_adopt(spec_for(settings, asked, count, is_best, selected))
    adopt_wanted_model()
    if model is not None and is_current:
        sentence = f"In use: {model.title}. {model.development.ar_sentence()}"
        st.success(escape(sentence), icon=":material/check_circle:")
        show_warnings(model.warnings())
    if model is not None and in_use:
        st.caption(
            f"That AR, which the top bar shows, comes from models that learn on four fifths of the "
            f"{model.development.statements:,} statements. The AR above and in the charts comes "
            "from small resamples, so it is usually lower: it serves to compare settings."
        )
    if is_best and not monotone:
        st.caption(
            "The search also chose the kernel (see the settings below the charts). Its c lies to "
            "the right of the chart's peak on purpose: the whole file bears more capacity than "
            "the small resamples drawn here."
        )

study = tuning_study(statements, asked, settings)
nearby = next_stops(r, c, R_STOPS, C_STOPS)


def work() -> LiveWork:
    key = (study, settings.r, settings.c)
    return keep_going("tune", key, lambda: study.fill_around(r, c, DRAWING_SECONDS, nearby))


def latest() -> TuningResult:
    return study.result(settings.r, settings.c)


# Emptied only once its words are ready, or the sliders would jump up in the meantime.
answer_line = cache(answer.empty)


def show_answer() -> None:
    sentence = with_verdict(study.sentence(settings.r, settings.c), model, statements)
    with answer_line():
        headline(sentence)


def curve(result: TuningResult, axis: str) -> Drawing:
    return Drawing.of(with_room(tuning_curve(result, axis), 80))


def stop_of(result: TuningResult) -> Stop:
    return format_setting(result.r), format_setting(result.c)


@lru_cache(maxsize=8)
def curves_at(setting: tuple[float, float], _points: int) -> tuple[Stop, list[Drawing]]:
    result = study.result(*setting)
    return stop_of(result), [curve(result, axis) for axis in "rc"]


def hand_over_next_stops() -> None:
    """Drawn anew only as they gain points: the server's own chart brings the later resamples."""
    known = (setting for setting in nearby if study.finished(*setting) >= FIRST_RESAMPLES)
    ready = dict(curves_at(setting, study.points_around(*setting)) for setting in known)
    charts = {f"tune.by_{a}": {s: both[k] for s, both in ready.items()} for k, a in enumerate("rc")}
    hand_over(["tune.r", "tune.c"], charts)


def show_results(was_done: bool) -> None:
    result = latest()
    if not was_done:
        if result.share_done == 1:
            st.rerun()  # ends the polling
        work()
    for column, axis in zip(st.columns(2, gap="large"), "rc", strict=True):
        show_live_chart(curve(result, axis), f"tune.by_{axis}", column, stop_of(result))
    measured = (
        f"Each of {RESAMPLES} resamples learns on at most 400 defaulted and 400 solvent "
        "statements, and is judged on other firms. Medians and the middle 80%, from "
        f"{counted(count, 'variable')} of "
        f"{escape(statements.title)}. The heatmap uses the first {HEATMAP_RESAMPLES} resamples."
    )
    if was_done:
        st.caption(measured, help=f"{terms.AR}\n\n{terms.RESAMPLES}\n\n{terms.LOGIT}")
    else:
        st.progress(result.share_done, "Filling in the charts")
    show_live_chart(Drawing.of(with_room(tuning_heatmap(result), 76, 90, 10)), "tune.heatmap")
    hand_over_next_stops()


def wait_until(ready: Callable[[], bool]) -> None:
    """The headline changes only then, since each change has the browser go over the screen."""
    if not ready():
        show_answer()
    while not ready():
        work().watch(0.1)
    show_answer()


wait_until(lambda: study.finished(settings.r, settings.c) >= FIRST_RESAMPLES)
done = latest().share_done == 1
with charts:
    st.fragment(show_results, run_every=None if done else 1.0)(done)
wait_until(lambda: study.is_compared(settings.r, settings.c))
if done:
    with st.expander("The curves as a table"):
        table = latest().table
        show_table(table, "tuning", dict.fromkeys(table.columns[2:5], "percent"))
