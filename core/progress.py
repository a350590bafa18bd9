"""How long work tells its caller where it stands."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Takes the share done (0 to 1) and the step in words. It may raise to abandon the work."""


def silent(share: float, step: str) -> None:
    """The progress of a caller who is not watching."""


def stage(progress: Progress, start: float, end: float, step: str = "") -> Progress:
    """Progress for a part of the work that spans `start` to `end` of the whole.

    With `step`, the part goes by that name, whatever it calls its own steps.
    """
    return lambda share, own: progress(start + share * (end - start), step or own)
