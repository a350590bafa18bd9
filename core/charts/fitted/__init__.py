"""Charts of a fitted model from the inside."""
