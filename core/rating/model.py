"""RatingModel: the fitted chain from ratios to score, PD and class."""

import uuid
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from core.arrays import Floats
from core.errors import InputError
from core.formatting import counted, format_pd, format_setting, format_window, listed
from core.ingest.remap import under_mapping
from core.rating.calibrating import calibration_for
from core.rating.calibration import Calibration
from core.rating.development import QUANTILE_LEVELS, Development
from core.rating.fingerprints import fingerprints, statement_marks
from core.rating.gaps import LOOK_AHEAD_WARNING, MOST_GAPS, GapFilling
from core.rating.hazards import Hazards
from core.rating.held_out import UNSEEN, FoldModel, Folds, HeldOut
from core.rating.imputation import Imputation
from core.rating.notes import missing_items, needs_sentence, rating_notes
from core.rating.scales import RatingScale
from core.rating.spec import CalibrationSpec, ModelSpec
from core.scorers.base import Scorer
from core.scorers.registry import model_kind
from core.statements.options import ReadOptions
from core.statements.ratios import GROWTH_GROUP
from core.statements.statements import Statements
from core.statements.variable import Variable
from core.statements.version_1 import with_version_1_ratios


@dataclass(frozen=True, eq=False, repr=False)
class RatingModel:
    """The fitted chain from ratios to score, PD and class.

    Made by `fit_model` or `load_model`, and never changed: the `with_` methods return copies.

    Attributes
    ----------
    spec : ModelSpec
        What was asked for.
    descriptions : tuple of Variable
        The predictors; `variables` gives their names.
    scorer : scikit-learn estimator
        From the variables to a score. Higher is riskier.
    calibration : Calibration
        From scores to PDs; call it on an array.
    scale : RatingScale
        The master scale.
    development : Development
        What the model learned from, and its out-of-sample AR (`ar`, `ar_sentence()`).
    read_options : ReadOptions
        The column mapping of the training file.
    horizon_months : int
        The horizon of the PDs.
    """

    spec: ModelSpec
    descriptions: tuple[Variable, ...]
    scorer: Scorer
    calibration: Calibration
    scale: RatingScale
    development: Development
    read_options: ReadOptions
    horizon_months: int
    gap_filling: GapFilling | None = None
    imputation: Imputation | None = None
    """None leaves missing values to the scorer, which takes the median."""
    missing_margins: Floats | None = None
    """Per variable: what the score rises by where it is missing."""
    held_out: HeldOut | None = None
    """None where training statements are rated in sample."""
    ratio_rules: int = 1
    """2 where a ratio with a zero denominator was learned as its limit, and not as missing."""
    fold: FoldModel | None = None
    """Set by `for_statement`: it then gives every score, in place of `scorer`."""
    hazards: Hazards | None = None
    """Of the years after the first, where the training statements were a long enough panel."""
    key: str = field(default_factory=lambda: uuid.uuid4().hex, init=False)
    """Tells this object from any other in a cache. It is not saved."""

    def __repr__(self) -> str:
        record = self.development
        lines = (
            f"RatingModel: {self.title}",
            f"{counted(len(self.variables), 'variable')}: {listed(self.variables, 8)}",
            f"Learned from {record.data_name}: {counted(record.statements, 'statement')}"
            + ("" if record.agreement else f", {counted(record.default_count, 'default')}"),
            record.ar_sentence(),
            f"{self.pd_months}-month PDs, {format_pd(self.average_pd)} on average",
        )
        return "\n  ".join(lines)

    @property
    def variables(self) -> list[str]:
        return [variable.name for variable in self.descriptions]

    @property
    def label(self) -> str:
        return "Starter model" if self.is_starter else model_kind(self.spec.model).label

    @property
    def is_starter(self) -> bool:
        return self.development.origin == "starter"

    @property
    def title(self) -> str:
        """The model in a few words, such as `SVM (r = 5, c = 10)`."""
        if self.development.origin != "defaults":
            return self.label
        settings = self.scorer.settings()
        details = [self.spec.preset] if self.spec.preset else []
        details += [model_kind(settings["chosen"]).label] if "chosen" in settings else []
        details += ["monotone"] * (settings.get("monotone") is True)
        details += [f"{k} = {format_setting(settings[k])}" for k in "rc" if settings.get(k)]
        return f"{self.label} ({', '.join(details)})" if details else self.label

    @property
    def window_start(self) -> int:
        """Months after a statement at which the default window opens."""
        return self.read_options.window_start or 0

    @property
    def pd_months(self) -> int:
        """The length of the window that the PDs cover."""
        return self.horizon_months - self.window_start

    @property
    def window_words(self) -> str:
        return format_window(self.window_start, self.horizon_months)

    @property
    def average_pd(self) -> float:
        """The default rate that the PDs are calibrated to, or else their mean."""
        if self.development.agreement or self.calibration.method == "most-prudent":
            return float(self.calibration(self.development.held_out_scores).mean())
        return self.spec.calibration_spec().long_run_rate or self.development.default_rate

    @property
    def medians(self) -> pd.Series:
        """The median training value of each variable."""
        return pd.Series(self.development.quantiles[len(QUANTILE_LEVELS) // 2], self.variables)

    def warnings(self, rates_training_rows: bool = True) -> list[str]:
        """What an analyst must know before she relies on this model, for such statements.

        Parameters
        ----------
        rates_training_rows : bool, default True
            Whether the statements to be rated include some that the model learned from.

        Returns
        -------
        list of str
        """
        in_sample = rates_training_rows and self.held_out is None and self.fold is None
        found = self.development.warnings(in_sample) + self.calibration.warnings()
        if self.development.looks_balanced and not self.spec.calibration_spec().long_run_rate:
            found.append(
                f"{self.development.default_rate:.0%} of the training statements are defaults, "
                "which looks like a balanced sample. Set the long-run default rate, or every PD "
                "will be too high."
            )
        if self.gap_filling and self.gap_filling.looks_ahead:
            found.append(LOOK_AHEAD_WARNING)
        return found + list(filter(None, [self.scale.horizon_notice(self.pd_months)]))

    def absent_variables(self, statements: Statements) -> list[str]:
        """The model's variables that a file cannot give. Growth in a first year is a mere gap.

        Parameters
        ----------
        statements : Statements

        Returns
        -------
        list of str
        """
        computed = len(statements.items.columns) > 0
        return [
            variable.name
            for variable in self.descriptions
            if variable.name not in statements.variables
            and not (computed and variable.group == GROWTH_GROUP)
        ]

    def predictors(
        self, statements: Statements, allow_absent: bool = False, history: Statements | None = None
    ) -> pd.DataFrame:
        """The model's variables for each statement.

        Parameters
        ----------
        statements : Statements
        allow_absent : bool, default False
            Take a variable that the file cannot give as missing, instead of raising.
        history : Statements, optional
            The whole file, where `statements` are part of one: a model that imputes from other
            years looks for them there.

        Returns
        -------
        DataFrame of shape (statements, variables)
        """
        absent = self.absent_variables(statements)
        if absent and not (allow_absent or self.is_starter):
            described = [v for v in self.descriptions if v.name in absent]
            raise InputError(
                needs_sentence(statements, described),
                "Add those columns, correct the column roles, or fit a model without "
                f"{listed([variable.title for variable in described])}.",
            )
        statements = self._as_learned(statements)
        X = statements.variables.reindex(columns=self.variables)
        if self.gap_filling is None:
            return X
        whole = statements if history is None else self._as_learned(history)
        return self.gap_filling.fill(X, statements.rows, whole)

    def _as_learned(self, statements: Statements) -> Statements:
        return with_version_1_ratios(statements) if self.ratio_rules == 1 else statements

    def scores(self, X: ArrayLike, folds: Folds | None = None) -> Floats:
        """The score of each row of the model's variables, with missing values imputed.

        Parameters
        ----------
        X : array-like of shape (rows, variables)
        folds : ndarray of int, optional
            From `folds_of`: which fold model rates each row. Without it, all count as unseen.

        Returns
        -------
        ndarray of shape (rows,)
        """
        values = np.asarray(X[self.variables] if isinstance(X, pd.DataFrame) else X, np.float64)
        own = self.fold or FoldModel(self.scorer, self.imputation)
        if folds is None or self.held_out is None or (folds == UNSEEN).all():
            return own.scores(values) + self.margins_of(values)
        scores = np.empty(len(values))
        for k in np.unique(folds):
            rater = own if k == UNSEEN else self.held_out.models[k]
            scores[folds == k] = rater.scores(values[folds == k])
        return scores + self.margins_of(values)

    def margins_of(self, X: Floats) -> Floats:
        """The part of each row's score that is a margin for its missing values.

        Parameters
        ----------
        X : ndarray of shape (rows, variables)

        Returns
        -------
        ndarray of shape (rows,)
        """
        total = np.zeros(len(X))
        if self.missing_margins is not None:
            for j in np.flatnonzero(self.missing_margins):
                total += self.missing_margins[j] * np.isnan(X[:, j])
        return total

    def assess(self, X: pd.DataFrame, folds: Folds | None = None) -> pd.DataFrame:
        """`score`, `pd`, `rating` and `note` for each row of the model's variables.

        Parameters
        ----------
        X : DataFrame
            A column for each of `variables`; NaN is a missing value.
        folds : ndarray of int, optional
            From `folds_of`: which fold model rates each row. Without it, all count as unseen.

        Returns
        -------
        DataFrame
            With the index of `X`.
        """
        gaps = X[self.variables].isna().to_numpy()
        notes = rating_notes(gaps, self.variables, self._out_of_sample(len(X), folds))
        return self._rated(X, folds).assign(note=notes)

    def _out_of_sample(self, rows: int, folds: Folds | None) -> NDArray[np.bool_]:
        if folds is None or self.held_out is None:
            return np.full(rows, self.fold is not None)
        return folds != UNSEEN

    def _rated(self, X: pd.DataFrame, folds: Folds | None) -> pd.DataFrame:
        scores, gaps = self.scores(X, folds), X[self.variables].isna().to_numpy()
        scores[gaps.mean(1) > MOST_GAPS] = np.nan
        pds = self.calibration(scores)
        grades = self.scale.grades(pds, scores)
        columns = {
            "score": scores,
            "pd": pds,
            "rating": pd.Categorical.from_codes(grades, self.scale.classes, ordered=True),
        }
        return pd.DataFrame(columns, index=X.index)

    def rate(
        self, statements: Statements, allow_absent: bool = False, like: Statements | None = None
    ) -> pd.DataFrame:
        """`id`, `period`, `score`, `pd`, `rating` and `note` for each statement, in order.

        A training statement is rated by the fold model that did not see its firm, and its note
        says so. The model's column mapping applies to statements that were read without it.

        Parameters
        ----------
        statements : Statements
            They need no labels.
        allow_absent : bool, default False
            Take a variable that the file cannot give as missing, instead of raising.
        like : Statements, optional
            Where `statements` are edited copies, the originals, row for row: each copy is then
            rated by the model that rates its original.

        Returns
        -------
        DataFrame
            PDs are fractions. A statement that lacks more than three quarters of the variables
            has a note and no score, PD or rating.

        Raises
        ------
        ObligorError
            If the file cannot give one of the model's variables at all.
        """
        statements = under_mapping(statements, self.read_options)
        folds = self.folds_of(statements if like is None else like)
        rated = self._rated(self.predictors(statements, allow_absent), folds)
        statements = self._as_learned(statements)
        rated["note"] = rating_notes(
            statements.variables.reindex(columns=self.variables).isna().to_numpy(),
            self.variables,
            self._out_of_sample(len(rated), folds),
            missing_items(statements, self.variables),
            "Rated without" if self.gap_filling is None else "Imputed",
        )
        return pd.concat([statements.rows[["id", "period"]], rated], axis=1)

    def folds_of(self, statements: Statements) -> Folds:
        """Which fold model rates each statement; -1 where the model itself does.

        Parameters
        ----------
        statements : Statements

        Returns
        -------
        ndarray of int, shape (statements,)
        """
        if self.held_out is None:
            return np.full(len(statements), UNSEEN, np.int8)
        record, statements = self.development, under_mapping(statements, self.read_options)
        marks = statement_marks(statements, self.descriptions, record.quantiles, record.statements)
        return self.held_out.folds_of(marks)

    def for_statement(self, statements: Statements, row: int = 0) -> "RatingModel":
        """The model that rates one statement, and continues that rating for edited figures.

        Parameters
        ----------
        statements : Statements
        row : int, default 0
            The statement's position.

        Returns
        -------
        RatingModel
            This one, unless the statement was among the training rows.
        """
        if self.held_out is None or (k := self.folds_of(statements.take([row]))[0]) == UNSEEN:
            return self
        continued = replace(self, held_out=None, fold=self.held_out.models[k])
        object.__setattr__(continued, "key", f"{self.key}-{k}")
        return continued

    def in_sample(self) -> "RatingModel":
        """The model that rates its training statements as it does any other.

        Returns
        -------
        RatingModel
            Its ratings of those statements reflect their known outcome.
        """
        return replace(self, held_out=None, fold=None)

    def trained_on(self, statements: Statements) -> NDArray[np.bool_]:
        """Which statements were among the training rows.

        Parameters
        ----------
        statements : Statements

        Returns
        -------
        ndarray of bool, shape (statements,)
        """
        record = self.development
        if not len(record.fingerprints):
            return np.zeros(len(statements), np.bool_)
        if self.held_out is not None:
            return self.folds_of(statements) != UNSEEN
        statements = self._as_learned(under_mapping(statements, self.read_options))
        marks = fingerprints(statements, self.descriptions, record.quantiles, record.statements)
        known = record.fingerprints
        return known[known.searchsorted(marks).clip(max=len(known) - 1)] == marks

    def with_scale(self, scale: RatingScale) -> "RatingModel":
        """The same PDs on another master scale.

        Parameters
        ----------
        scale : RatingScale

        Returns
        -------
        RatingModel
        """
        return replace(self, scale=scale)

    def with_default_rate(self, rate: float) -> "RatingModel":
        """The same scores, with PDs that average `rate` over the firms that the model learned from.

        The firms that it rates play no part, so a weak book still looks weak.

        Parameters
        ----------
        rate : float
            The market's long-run default rate, as a fraction.

        Returns
        -------
        RatingModel
        """
        spec = self.spec.calibration_spec()
        if spec.method == "most-prudent" or self.development.agreement:
            source = "its ratings' own rates" if self.development.agreement else "counted defaults"
            raise InputError(
                f"This model's PDs follow from {source}, so one long-run rate cannot set them.",
                "Leave the rate out, or choose another model.",
            )
        given: dict[str, Any] = {**spec.model_dump(), "long_run_rate": rate}
        return self.with_calibration(CalibrationSpec(**given))

    def with_calibration(self, spec: CalibrationSpec) -> "RatingModel":
        """The same scores under another score-to-PD curve.

        Parameters
        ----------
        spec : CalibrationSpec
            The method, its bandwidth and the long-run default rate.

        Returns
        -------
        RatingModel
        """
        # Back at the usual curve, the model is the one it was, down to the hash in the audit.
        usual = self.spec.model_copy(update={"calibration": None})
        own = usual.model_copy(update={"calibration": spec})
        return replace(
            self,
            spec=usual if spec == usual.calibration_spec() else own,
            calibration=calibration_for(self.development, spec, self.scale),
        )
