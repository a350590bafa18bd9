"""A search over settings that moves one at a time, and only for a gain worth having."""

from collections.abc import Callable, Sequence
from typing import TypeVar

Point = TypeVar("Point")
Move = Callable[[Point], Point | None]
"""The next point in one direction, or None at the end of it."""


def climb(
    start: Point, axes: Sequence[Sequence[Move]], merit: Callable[[Point], float], least_gain: float
) -> Point:
    """Along each axis in turn, follow the first of its moves that gains, for as long as it does.

    Cross-validated merits are noisy: without `least_gain` the search would chase the noise.
    """
    best, best_merit = start, merit(start)
    for moves in axes:
        origin = best
        for move in moves:
            while (point := move(best)) is not None:
                point_merit = merit(point)
                if not point_merit > best_merit + least_gain:
                    break
                best, best_merit = point, point_merit
            if best is not origin:
                break
    return best
