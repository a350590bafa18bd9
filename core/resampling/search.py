"""A search along one setting whose outcome moves only a little when the data do."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from scipy.special import softmax

Point = TypeVar("Point")


def weigh_steps(
    at: Callable[[int], Point], merit: Callable[[Point], float], reach: Sequence[int], noise: float
) -> dict[int, float]:
    """Weights, with sum 1, for the steps tried from 0 toward each end of `reach`.

    Cross-validated merits are noisy, so each step costs `noise`, and the walk ends with the first
    that does not pay. Taking the best step would let a near tie decide the whole model.
    """
    worth = {0: merit(at(0))}
    for end in filter(None, reach):
        way = 1 if end > 0 else -1
        for step in range(way, end + way, way):
            worth[step] = merit(at(step)) - abs(step) * noise
            if not worth[step] > worth[step - way]:
                break
    return dict(zip(worth, softmax([each / noise for each in worth.values()]), strict=True))
