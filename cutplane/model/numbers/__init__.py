"""Exact numbers: weights, rationals and sparse counts."""
