"""Explanation, what-if, stress, capital, validation and migration of a rated book."""
