"""Splits by firm, bootstrap draws and parameter search, for any estimator."""
