"""The Tune screen's controls for the SVM's settings."""

from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

import streamlit as st

from core.formatting import format_setting
from core.rating.fitting import training_sample
from core.resampling.evaluation import Sample
from core.scorers.kernels import KERNELS
from core.scorers.preparation import PREPARATIONS
from core.scorers.svm.monotone.settings import MonotoneSettings
from core.scorers.svm.settings import SVMSettings
from core.statements import Statements, Variable
from core.studies.settings import C_STOPS, R_STOPS
from core.studies.tuning import Settings, TuningStudy
from pages.model.components.directions import directions_editor
from pages.state import controls
from pages.state.jobs import compute
from pages.state.session import current_project
from pages.widgets import terms

MONOTONE, SHOWN_KIND, DIRECTIONS = "tune.monotone", "tune.kind", "tune.directions"
FOLLOWED = "tune.followed"
_PAIRS = (0, 10, 30, 60, 100)
_SHRINKAGES = (0, 0.01, 0.02, 0.05, 0.1, 0.3, 0.5, 1)
_ADDITIVE_WEIGHTS = (0, 0.1, 0.25, 0.5, 1, 2)


def tuning_sample(statements: Statements, variables: list[str]) -> Sample:
    key = statements.digest, tuple(variables)
    return compute("tune.sample", key, lambda _: training_sample(statements, variables))


def tuning_study(statements: Statements, variables: list[str], settings: Settings) -> TuningStudy:
    """One for all values of r and c. Unlike other cached results it grows, by whoever fills it."""
    sample, family = tuning_sample(statements, variables), replace(settings, r=1.0, c=1.0)
    key = statements.digest, tuple(variables), family
    return compute("tune.study", key, lambda _: TuningStudy(sample, family))


def move_controls(settings: Settings) -> None:
    """Put the controls at these settings; the sliders gain a stop for each."""
    project, values = current_project(), asdict(settings)
    if isinstance(settings, MonotoneSettings):
        project.remember(DIRECTIONS, dict(settings.directions))
        values = {"r": settings.r, "c": settings.c, "pairs": settings.pairs}
    project.remember("tune.stops", project.recall("tune.stops", {}) | values)
    for name, value in values.items():
        project.remember(f"tune.{name}", value)
    for key in (MONOTONE, SHOWN_KIND):
        project.remember(key, isinstance(settings, MonotoneSettings))


def follow(digest: str, own: Settings | None, default: Callable[[], Settings]) -> None:
    """Move the controls to a new current model; without one, on new data, to the `default`."""
    project = current_project()
    followed = project.recall(FOLLOWED)
    if followed and followed[0] == digest and (own is None or followed[1] == repr(own)):
        return
    kept = {name: project.recall(f"tune.{name}") for name in asdict(SVMSettings())}
    kept = {name: value for name, value in kept.items() if value is not None}
    if kept and not followed:  # a project from before the switch keeps its sliders
        move_controls(replace(own if isinstance(own, SVMSettings) else SVMSettings(), **kept))
    else:
        own = own or default()
        move_controls(own)
    project.remember(FOLLOWED, [digest, repr(own)])


def credit_logic_switch(where: Any) -> tuple[bool, bool]:
    """Whether it is on, and whether the other controls still stand at the other kind."""
    wanted = controls.toggle("Credit logic", MONOTONE, where=where, help=terms.CREDIT_LOGIC)
    return wanted, wanted != current_project().recall(SHOWN_KIND)


def monotone_family(variables: list[Variable], prune: bool) -> MonotoneSettings:
    """Every setting but r and c, which stay at their defaults."""
    usual = MonotoneSettings()
    pairs = _slider(
        "Pair terms",
        "pairs",
        _PAIRS,
        usual,
        help="The most terms for two ratios that are worse together than apart. With 0, the model "
        "is one curve for each ratio, as a scorecard is.",
    )
    given = {"pairs": int(pairs), "prune": prune}
    return MonotoneSettings.of(
        given | {"risk_directions": directions_editor(variables, DIRECTIONS)}
    )


def _slider(label: str, name: str, stops: tuple, start: Settings, **extra: object) -> float:
    default = float(current_project().recall("tune.stops", {}).get(name, getattr(start, name)))
    words = {float(stop): format_setting(stop) for stop in sorted({*stops, default})}
    return controls.slide(label, words, f"tune.{name}", default, **extra)


def radius_and_capacity() -> tuple[float, float]:
    start = SVMSettings()
    left, right = st.columns(2, gap="large")
    return (
        _slider("Radius r", "r", R_STOPS, start, where=left, help=terms.R),
        _slider("Capacity c", "c", C_STOPS, start, where=right, help=terms.C),
    )


def kernel_family() -> SVMSettings:
    """Every setting but r and c, which stay at their defaults."""
    left, right = st.columns(2, gap="large")
    start = SVMSettings()
    return SVMSettings(
        preparation=controls.select(
            "Preparation",
            PREPARATIONS,
            "tune.preparation",
            start.preparation,
            left,
            help=terms.PREPARATION,
        ),
        kernel=controls.select(
            "Kernel",
            KERNELS,
            "tune.kernel",
            start.kernel,
            right,
            help="How the likeness of two firms fades with their distance. The papers use the "
            "Gaussian; the exponential forgives a large c.",
        ),
        shrinkage=_slider(
            "Shrinkage",
            "shrinkage",
            _SHRINKAGES,
            start,
            where=left,
            help="0 lets small differences between nearly equal ratios count in full; 1 ignores "
            "that ratios are correlated.",
        ),
        additive=_slider(
            "Additive part",
            "additive",
            _ADDITIVE_WEIGHTS,
            start,
            where=right,
            help="The weight of a separate curve for each ratio, as in a scorecard. 0 for none.",
        ),
        relevance=controls.toggle(
            "Weight the ratios by their relevance",
            "tune.relevance",
            start.relevance,
            help="Ratios that say little about default count less in the distance between firms.",
        ),
        degree=current_project().recall("tune.degree", start.degree),
    )
