"""Models side by side: on the same resamples, and out of time."""

from core.studies.comparison.resamples import Comparison, compare_with

__all__ = ["Comparison", "compare_with"]
