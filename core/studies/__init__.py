"""Comparisons, tuning charts, selection, backtests, curves and maps."""
