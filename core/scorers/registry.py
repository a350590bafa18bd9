"""Every model that Obligor offers. One line here puts it on every screen and in the CLI."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

from core.errors import InputError
from core.scorers.base import Scorer


@dataclass(frozen=True)
class ModelKind:
    label: str
    location: str
    """`module:Class` within this package. It is imported on first use, to keep start-up short."""
    colour: str
    summary: str

    @property
    def estimator(self) -> type[Scorer]:
        module, name = self.location.split(":")
        return getattr(import_module(f"core.scorers.{module}"), name)


# fmt: off
MODELS = {
    "svm": ModelKind("SVM", "svm:SVM", "#2b7bba", "Support vector machine with a Gaussian kernel"),
    "logit": ModelKind("Logit", "logit:Logit", "#e08214", "Logistic regression on capped ratios"),
}
# fmt: on


def model_kind(name: str) -> ModelKind:
    if name not in MODELS:
        raise InputError(f"There is no model '{name}'.", f"Choose from {', '.join(MODELS)}.")
    return MODELS[name]


def model_name(scorer: Scorer) -> str:
    """The registry's name for a scorer."""
    kind = type(scorer)
    return next(
        name
        for name, entry in MODELS.items()
        if entry.location.endswith(f":{kind.__name__}") and entry.estimator is kind
    )


def make_scorer(name: str, seed: int = 0, /, **settings: Any) -> Scorer:
    """An unfitted scorer. `seed` goes to those that take one."""
    scorer = model_kind(name).estimator()
    known = scorer.get_params(deep=False)
    if unknown := sorted(set(settings) - set(known)):
        raise InputError(
            f"The model '{name}' has no setting '{unknown[0]}'.",
            f"Its settings are: {', '.join(known) or 'none'}.",
        )
    return scorer.set_params(**({"seed": seed} if "seed" in known else {}) | settings)
