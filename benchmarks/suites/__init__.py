"""Each module here is a suite: it defines ``rows(quick)``, which yields `harness.Row` objects."""
