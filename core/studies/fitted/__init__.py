"""A fitted model from the inside: coefficients, distances, zones, the manifold."""
