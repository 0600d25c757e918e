"""Reading a user's PuLP model."""

from typing import Any

import numpy as np

from cutplane.backends.program import LinearProgram
from cutplane.extend.degree_rows import checked_edges, program_of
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
    rows = [
        ({column[id(x)]: value for x, value in row.items()}, *_sides(row.getLb(), row.getUb()))
        for row in model.constraints()
    ]
    cost = np.zeros(len(variables))
    for variable, value in (model.objective or {}).items():
        cost[column[id(variable)]] = model.sense * value
    lower, upper = np.reshape([_sides(x.lowBound, x.upBound) for x in variables], (-1, 2)).T
    return program_of(rows, cost, lower, upper)


def _sides(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -np.inf if lower is None else lower, np.inf if upper is None else upper
