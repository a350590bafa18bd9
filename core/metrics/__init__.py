"""Accuracy measures and smoothers: pure functions on arrays."""
