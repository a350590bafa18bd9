"""From statements and a specification to a fitted, cross-validated and calibrated model."""

import difflib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from core.arrays import Flags, Floats
from core.errors import FitError, InputError
from core.formatting import counted, listed
from core.ingest.columns.categories import indicator_names
from core.metrics.discrimination import Estimate, ar_difference
from core.progress import Progress, silent, stage
from core.rating.calibrating import calibration_for
from core.rating.development import Development, variable_quantiles
from core.rating.fingerprints import statement_marks
from core.rating.gaps import MOST_GAPS, learn_gap_filling
from core.rating.hazards import learn_hazards
from core.rating.held_out import FoldRatings, rate_folds, rescored
from core.rating.imputation import learn_imputation
from core.rating.model import RatingModel
from core.rating.scales import DEFAULT_SCALE, RatingScale
from core.rating.spec import ModelSpec
from core.rating.withholding import with_missing_margins
from core.resampling.evaluation import (
    FOLD_ERROR_FACTOR,
    FOLDS,
    Sample,
    cross_validated_ar,
    out_of_fold_scores,
    with_folds_alike,
)
from core.resampling.firm_keys import firm_keys
from core.resampling.parallel import one_blas_thread
from core.resampling.splits import reserved_rows
from core.scorers.registry import make_scorer
from core.statements.options import ReadOptions
from core.statements.statements import Statements

FEWEST_PER_CLASS = 8


def check_labels(statements: Statements) -> None:
    """Raise a FitError unless there are enough defaulted and solvent firms to learn from."""
    labelled = statements.labelled
    if not len(labelled):
        raise FitError(
            f"{statements.name} does not say which firms defaulted.",
            "Add a default column (1 for a default, else 0), or name the column that holds it.",
        )
    for flag, word in ((1, "defaulted"), (0, "solvent")):
        firms = len(np.unique(labelled.firms[labelled.defaults == flag]))
        if not firms:
            raise FitError(
                f"{statements.name} has only one class: no statement is of a {word} firm.",
                f"Add {word} firms, or check the default column and which value means default.",
            )
        if firms < FEWEST_PER_CLASS:
            raise FitError(
                f"Too few {'defaults' if flag else 'solvent firms'}: {statements.name} has "
                f"{counted(firms, word + ' firm')}, and a model needs at least {FEWEST_PER_CLASS}.",
                f"Add more {word} firms, for instance from earlier years.",
            )


def can_learn_defaults(statements: Statements) -> bool:
    try:
        check_labels(statements)
    except FitError:
        return False
    return True


def chosen_variables(statements: Statements, asked: Sequence[str] = ()) -> list[str]:
    """The variables asked for, by name or by the file's header; or all usable ones."""
    available = list(statements.variables.columns)
    meant = {
        use.header: [use.role]
        for use in statements.record.columns
        if use.role in available and use.header not in available
    }
    for header, levels in statements.options.categories.items():
        meant[header] = indicator_names(header, levels)
    asked = [each for name in asked for each in meant.get(name) or [name]]
    if unknown := [name for name in asked if name not in available]:
        close = difflib.get_close_matches(unknown[0], available, 1)
        raise InputError(
            f"{statements.name} has no variable {listed(unknown)}.",
            f"Did you mean {close[0]}?" if close else f"Choose from {listed(available, 40)}.",
        )
    variables = list(dict.fromkeys(asked)) or statements.default_variables
    if not variables:
        raise FitError(
            f"{statements.name} has no usable column to predict from.",
            "Add statement items (total assets, equity, sales and so on) or numeric ratios, or "
            "correct the column roles.",
        )
    return variables


def training_statements(statements: Statements, variables: Sequence[str]) -> Statements:
    """The labelled statements with enough of these variables to be rated."""
    check_labels(statements)
    labelled = statements.labelled
    usable = labelled.variables[list(variables)].isna().to_numpy().mean(1) <= MOST_GAPS
    if usable.all():
        return labelled
    try:
        check_labels(kept := labelled.take(usable))
    except FitError as error:
        raise FitError(
            f"Too few statements of each class have figures for {listed(variables)}.",
            "Choose variables with fewer missing values.",
        ) from error
    return kept


def as_sample(training: Statements, variables: Sequence[str]) -> Sample:
    y = training.defaults.astype(np.int8)
    return Sample(training.variables[list(variables)], y, firm_keys(training))


def training_sample(statements: Statements, variables: Sequence[str] = ()) -> Sample:
    """What a model or a study learns from; raises if the statements do not allow one."""
    variables = chosen_variables(statements, variables)
    return as_sample(training_statements(statements, variables), variables)


@one_blas_thread
def fit_model(
    statements: Statements,
    spec: ModelSpec | None = None,
    scale: RatingScale = DEFAULT_SCALE,
    progress: Progress = silent,
) -> RatingModel:
    """Fit on all labelled statements, and measure and calibrate on cross-validated scores.

    Parameters
    ----------
    statements : Statements
        With at least 8 defaulted and 8 solvent firms. Unlabelled rows are left out.
    spec : ModelSpec, optional
        The model, its variables and its settings. By default a tuned SVM on all usable variables.
    scale : RatingScale, optional
        The master scale. By default the indicative letter scale.
    progress : callable, optional
        Called with the share done, from 0 to 1, and a few words.

    Returns
    -------
    RatingModel
        Its `development.ar` is out of sample: no firm is on both sides of a fold.

    Raises
    ------
    ObligorError
        If the statements or the specification do not allow a fit.
    """
    spec = spec or ModelSpec()
    if spec.model == "shadow":
        raise FitError(
            "A shadow model learns from ratings, not from defaults.", "Choose another model."
        )
    variables = chosen_variables(statements, spec.variables)
    if needed := spec.scorer(len(variables)).required_variables(statements.variables.columns):
        variables = needed
    training = training_statements(statements, variables)
    sample = reported = as_sample(training, variables)
    if filling := learn_gap_filling(spec.gaps, sample.X, training.rows):
        sample = sample._replace(X=filling.fill(sample.X, training.rows, statements))
    result = spec.scorer(len(variables)).fit_and_cross_validate(
        sample, progress=stage(progress, 0, 0.75)
    )
    progress(0.75, "Comparing with Logit")
    is_logit = spec.model == "logit" and not spec.settings
    logit = None if is_logit else out_of_fold_scores(make_scorer("logit"), sample)
    scorer = result.fitted.narrowed()
    variables = list(scorer.variables_)
    sample, reported = (s._replace(X=s.X[variables]) for s in (sample, reported))
    descriptions = tuple(statements.descriptions[name] for name in variables)
    result = with_folds_alike(result._replace(fitted=scorer), sample, stage(progress, 0.8, 0.92))
    progress(0.92, "Calibrating")
    imputes = spec.gaps != "median"
    fitted_scores, imputation = scorer.decision_function(sample.X), None
    # The folds' scales are measured before imputation, so the final model's must be too.
    folds = rate_folds(result, sample, descriptions, fitted_scores, imputes)
    if imputes:
        imputation = learn_imputation(sample.X, descriptions, scorer, fitted_scores)
        fitted_scores = rescored(scorer, imputation, sample.X, fitted_scores)
    # A fixed formula has learned nothing of any firm.
    standard = fitted_scores if needed else folds.scores
    judged = reserved_for_judging(training, statements, spec.seed) if spec.selected else slice(None)
    quantiles = variable_quantiles(reported.X)
    marks = statement_marks(training, descriptions, quantiles, len(training))
    development = unmeasured_development(  # until the margins are in the scores
        statements, training, spec, reported, standard, fitted_scores, quantiles, marks[0]
    )
    calibration = calibration_for(development, spec.calibration_spec(), scale)
    model = RatingModel(
        spec,
        descriptions,
        scorer,
        calibration,
        scale,
        development,
        mapping_to_keep(statements, variables),
        statements.horizon_months,
        filling,
        imputation=imputation,
        held_out=None if needed else folds.known_by(marks),
        ratio_rules=2,
        hazards=learn_hazards(training, statements, calibration(development.held_out_scores)),
    )
    model = _with_margins(model, sample.X.to_numpy(np.float64), folds)
    accuracy = _accuracy(sample.y, model.development.held_out_scores, logit, judged)
    return replace(model, development=replace(model.development, **accuracy))


def _accuracy(y: Flags, scores: Floats, logit: Floats | None, judged: Any) -> dict[str, Any]:
    """The ARs of a `Development`. Without `logit`, the model is Logit itself."""
    y, scores, logit = y[judged], scores[judged], (scores if logit is None else logit)[judged]
    gain = ar_difference(y, scores, logit)
    return {
        "ar": cross_validated_ar(y, scores),
        "logit_ar": cross_validated_ar(y, logit),
        "ar_over_logit": Estimate(gain.value, gain.error * FOLD_ERROR_FACTOR),
    }


def _with_margins(model: RatingModel, X: Floats, folds: FoldRatings) -> RatingModel:
    """With its margins for missing values, and calibrated again on scores that include them."""
    record = model.development
    rated = folds.rated if model.held_out else record.fitted_scores
    model = with_missing_margins(model, X, rated, folds.folds)
    if not (margins := model.margins_of(X)).any():
        return model
    record = replace(
        record,
        held_out_scores=record.held_out_scores + margins,
        fitted_scores=record.fitted_scores + margins,
    )
    calibration = calibration_for(record, model.spec.calibration_spec(), model.scale)
    return replace(model, development=record, calibration=calibration)


def unmeasured_development(
    statements: Statements,
    training: Statements,
    spec: ModelSpec,
    sample: Sample,
    held_out_scores: Floats,
    fitted_scores: Floats,
    quantiles: Floats,
    fingerprints: np.ndarray,
) -> Development:
    """The record of a fit on the `training` part of `statements`, with NaN for every AR."""
    unmeasured = Estimate(np.nan, np.nan)
    return Development(
        data_name=statements.title,
        data_digest=statements.digest,
        synthetic=statements.synthetic,
        periods=_span(training),
        firms=len(np.unique(sample.firms)),
        ar=unmeasured,
        logit_ar=unmeasured,
        ar_over_logit=unmeasured,
        basis=_basis(spec, statements),
        defaults=sample.y,
        held_out_scores=held_out_scores,
        fitted_scores=fitted_scores,
        quantiles=quantiles,
        gap_shares=sample.X.isna().mean().to_numpy(),
        fingerprints=np.sort(fingerprints),
    )


def mapping_to_keep(statements: Statements, variables: Sequence[str]) -> ReadOptions:
    """With the ready-made predictors named, so that no later file's guess takes one for a label."""
    own = {
        use.header: use.role
        for use in statements.record.columns
        if use.role == "category" or (use.role == "predictor" and use.header in variables)
    }
    return statements.options.model_copy(update={"roles": statements.options.roles | own})


def reserved_for_judging(part: Statements, whole: Statements, seed: int) -> np.ndarray:
    """Which rows of `part` are of those firms of `whole` that a selection must not see."""
    labelled = whole.labelled
    reserved = labelled.firms[reserved_rows(labelled.defaults, labelled.firms, seed)]
    return np.isin(part.firms, reserved)


def _span(statements: Statements) -> str:
    years = statements.rows["year"].dropna()
    return " to ".join(dict.fromkeys(f"{y:.0f}" for y in (years.min(), years.max()) if len(years)))


def _basis(spec: ModelSpec, statements: Statements) -> str:
    anonymous = statements.hides_firms
    basis = f"{FOLDS}-fold cross-validation by {'statement' if anonymous else 'firm'}"
    if statements.synthetic:
        basis += " on synthetic data"
    if anonymous:
        basis += "; too high if firms recur over the years, as no id keeps a firm on one side"
    if spec.selected:
        basis += ", judged on the quarter of firms that the variable selection did not see"
    if spec.chosen_on_data:
        basis += "; a little optimistic, as the settings were picked on the same statements"
    return basis
