"""Ratios to scores: scikit-learn estimators, listed in `registry`."""
