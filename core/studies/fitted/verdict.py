"""A fitted model's accuracy in one sentence."""

from core.formatting import format_ar
from core.rating.model import RatingModel


def accuracy_verdict(model: RatingModel) -> str:
    """The out-of-sample AR, and whether its distance from Logit's is more than noise."""
    record = model.development
    gain, start = (
        record.ar_over_logit,
        f"{model.title} reaches an AR of {format_ar(record.ar.value)}",
    )
    if model.spec.model == "logit" and not model.spec.settings:
        return f"{start} out of sample."
    if gain.low > 0 or gain.high < 0:
        # A fixed formula brings its own few variables, and Logit is held to those.
        peer = "Logit on its ratios" if model.spec.model == "altman" else "Logit"
        side = "above" if gain.value > 0 else "below"
        return f"{start} out of sample, {abs(record.points_over_logit):.1f} points {side} {peer}."
    logit = format_ar(record.logit_ar.value)
    return f"{start} out of sample, within noise of Logit's {logit}."
