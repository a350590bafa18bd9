"""Forward and backward variable selection by the median AR of bootstrap resamples."""
