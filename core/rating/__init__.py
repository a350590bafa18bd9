"""Score to PD to class, and `RatingModel`, the whole fitted chain."""
