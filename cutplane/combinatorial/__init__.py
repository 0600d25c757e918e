"""The combinatorial algorithms, which use no LP solver and no code of the LP side."""
