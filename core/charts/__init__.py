"""Results as plotly figures, for screens and reports alike."""
