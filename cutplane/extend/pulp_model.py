"""Reading a user's PuLP model."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from cutplane.backends.program import LinearProgram
from cutplane.extend.degree_rows import checked_edges
from cutplane.model.errors import InputError


def edge_variables(model: Any, edges: Any) -> list[Any]:
    """Return the edges' variables, checked to be the model's own, distinct and never negative."""
    unused = {id(variable) for variable in model.variables()}
    for edge, variable in checked_edges(edges).items():
        if id(variable) not in unused:
            raise InputError(f"edge {edge!r} needs a variable of the model that no other edge has")
        if variable.lowBound is None or variable.lowBound < 0:
            raise InputError(f"the variable of edge {edge!r} can be negative")
        unused.remove(id(variable))
    return list(edges.values())


def relaxation(model: Any, first: list[Any]) -> LinearProgram:
    """Return the model without integrality, with these variables as its first columns."""
    variables = list({id(each): each for each in first + model.variables()}.values())
    column = {id(variable): at for at, variable in enumerate(variables)}
    constraints = model.constraints()
    terms = [
        (row, column[id(variable)], value)
        for row, expression in enumerate([*constraints, model.objective or {}])
        for variable, value in expression.items()
        if value
    ]
    rows, columns, values = np.array(terms, float).reshape(-1, 3).T
    shape = len(constraints) + 1, len(variables)
    matrix = csr_array((values, (rows.astype(int), columns.astype(int))), shape=shape)
    return LinearProgram(
        cost=model.sense * matrix[[-1]].toarray()[0],
        matrix=matrix[:-1],
        row_lower=_bounds([each.getLb() for each in constraints], -np.inf),
        row_upper=_bounds([each.getUb() for each in constraints], np.inf),
        lower=_bounds([each.lowBound for each in variables], -np.inf),
        upper=_bounds([each.upBound for each in variables], np.inf),
    )


def _bounds(values: list[float | None], absent: float) -> Any:
    return np.array([absent if value is None else value for value in values], float)
