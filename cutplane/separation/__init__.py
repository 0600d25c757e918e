"""Minimum odd cuts, and the blossom inequalities that a fractional point violates."""

SEPARATORS = ("padberg-rao", "letchford-reinelt-theis", "odd-components", "groetschel-holland")
