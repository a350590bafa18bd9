"""The SVM and boosting together."""

import numpy as np

from core.arrays import Floats
from core.resampling.evaluation import CrossValidated, Fold, Sample, ScoreScale, score_scale
from core.scorers.base import Scorer
from core.scorers.boosting import Boosting
from core.scorers.svm import SVM


class Blend(Scorer):
    """The mean of the two models' scores, each centred and scaled on the training rows.

    `svm` and `boosting` hold each part's own settings.
    """

    def __init__(
        self, svm: dict | None = None, boosting: dict | None = None, seed: int = 0
    ) -> None:
        self.svm = svm
        self.boosting = boosting
        self.seed = seed

    @property
    def holds_gil(self) -> bool:
        return False

    def settled(self) -> "Blend":
        svm = self.parts_[0].settings() if hasattr(self, "parts_") else self.svm
        return Blend(svm, self.boosting, self.seed)

    def for_rows(self, rows: int) -> "Blend":
        solver = SVM(monotone=False).set_params(**self.svm or {}).for_rows(rows).solver
        return Blend((self.svm or {}) | {"solver": solver}, self.boosting, self.seed)

    def remarks(self) -> list[str]:
        return [remark for part in self.parts_ for remark in part.remarks()]

    def join(self, parts: list[Scorer], scales: list[ScoreScale]) -> "Blend":
        """Become the blend of parts that are already fitted."""
        self.parts_ = parts
        # Model files know the score scales by this name.
        self.yardsticks_ = np.array(scales)
        return self._take_shape_of(parts[0])

    def _fit_raw(self, sample: Sample) -> None:
        svm = SVM(seed=self.seed, monotone=False).set_params(**self.svm or {})
        boosting = Boosting(seed=self.seed).set_params(**self.boosting or {})
        parts = [part.fit(*sample) for part in (svm, boosting)]
        self.join(parts, [score_scale(part, sample.X) for part in parts])

    def _score_raw(self, X: Floats) -> Floats:
        pairs = zip(self.parts_, self.yardsticks_, strict=True)
        return np.mean(
            [ScoreScale(*y).standardise(part._score_raw(X)) for part, y in pairs], axis=0
        )


def blended(results: list[CrossValidated], sample: Sample, seed: int) -> CrossValidated:
    """The blend of scorers that were cross-validated on the same folds, with no further fit."""

    def blend_of(parts: tuple[Fold, ...]) -> Fold:
        scorer = Blend(seed=seed).join([p.scorer for p in parts], [p.scale for p in parts])
        return parts[0]._replace(
            scorer=scorer,
            test_scores=np.mean([p.standard_scores for p in parts], axis=0),
            typical_scores=np.mean([p.scale.standardise(p.typical_scores) for p in parts], axis=0),
        )

    parts = [result.fitted for result in results]
    fitted = Blend(seed=seed).join(parts, [score_scale(part, sample.X) for part in parts])
    folds = [blend_of(each) for each in zip(*(result.folds for result in results), strict=True)]
    mean = np.mean([result.scores for result in results], axis=0)
    return CrossValidated(fitted, ScoreScale.of(mean).standardise(mean), folds)
