"""Minimum odd cuts, and the blossom inequalities that a fractional point violates."""
