"""PD maps: a model's PDs over the plane of two ratios."""
