"""Most prudent PDs from the analyst's own outcomes, for a model that did not learn from them."""

from dataclasses import replace

from core.errors import FitError
from core.rating.calibrating import usual_calibration
from core.rating.model import RatingModel
from core.rating.prudent import Outcomes, prudent_calibration
from core.rating.spec import CalibrationSpec
from core.statements import Statements


def with_prudent_pds(
    model: RatingModel, statements: Statements, spec: CalibrationSpec
) -> RatingModel:
    """`model` ranks the statements whose outcome is known; their defaults alone set the PDs."""
    usual = replace(model, calibration=usual_calibration(model.development, spec))
    rated = usual.rate(statements, allow_absent=True).assign(default=statements.defaults)
    known = rated.dropna(subset=["score", "default"])
    if known.empty:
        raise FitError(
            f"{statements.name} has no rated statement whose outcome is known.",
            "Most prudent PDs need a default column, even if it is 0 throughout.",
        )
    if statements.horizon_months != model.horizon_months:
        raise FitError(
            f"The outcomes in {statements.name} cover {statements.horizon_months} months, and the "
            f"model's PDs {model.horizon_months}.",
            f"Give the defaults within {model.horizon_months} months of each statement.",
        )
    outcomes = Outcomes(
        known["score"].to_numpy(), known["default"].to_numpy(), known["rating"].cat.codes.to_numpy()
    )
    spec = spec.model_copy(update={"method": "most-prudent"})
    return replace(
        model,
        spec=model.spec.model_copy(update={"calibration": spec}),
        calibration=prudent_calibration(outcomes, usual.calibration, spec),
    )
