"""A model's score-to-PD curve, from the record of what it learned from."""

from core.errors import InputError
from core.rating.calibration import Calibration, calibrate
from core.rating.development import Development
from core.rating.prudent import Outcomes, prudent_calibration
from core.rating.scales import DEFAULT_SCALE, RatingScale
from core.rating.spec import CalibrationSpec


def calibration_for(
    development: Development, spec: CalibrationSpec, scale: RatingScale = DEFAULT_SCALE
) -> Calibration:
    """Held-out scores give the curve, but the papers' two methods learn from training scores."""
    scores, y, origin = development.held_out_scores, development.defaults, development.origin
    if origin == "ratings" or (origin == "starter" and spec.method == "most-prudent"):
        raise InputError(
            "This model has seen none of your defaults, so they cannot calibrate it.",
            "Set the long-run default rates instead.",
        )
    if spec.method in ("rank", "window"):
        return calibrate(development.fitted_scores, y, spec)
    usual = usual_calibration(development, spec)
    if spec.method != "most-prudent":
        return usual
    outcomes = Outcomes(scores, y, scale.grades(usual(scores), scores))
    return prudent_calibration(outcomes, usual, spec)


def usual_calibration(development: Development, spec: CalibrationSpec) -> Calibration:
    """The local logistic curve, whatever method `spec` names."""
    local = spec.model_copy(update={"method": "local-logistic"})
    return calibrate(development.held_out_scores, development.defaults, local)
