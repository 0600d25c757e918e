"""Other solvers, each wrapped as a `harness.Contender` that takes a `Problem`."""
