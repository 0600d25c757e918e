"""Appending rows to a linear program."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import vstack

from cutplane.backends.program import LinearProgram


def with_rows(program: LinearProgram, matrix: Any, lower: Any, upper: Any) -> LinearProgram:
    """Return the program with the further rows lower ≤ matrix·x ≤ upper."""
    return replace(
        program,
        matrix=vstack([program.matrix, matrix], dtype=float),
        row_lower=np.append(program.row_lower, lower),
        row_upper=np.append(program.row_upper, upper),
    )
