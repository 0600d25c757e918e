"""Exit codes."""

from enum import IntEnum


class Exit(IntEnum):
    OK = 0
    CHECK_FAILED = 1
    BAD_INPUT = 2
    NO_OPTIMUM = 3
    LIMIT = 4


EXIT_BY_STATUS = {
    "optimal": Exit.OK,
    "infeasible": Exit.NO_OPTIMUM,
    "unbounded": Exit.NO_OPTIMUM,
    "limit": Exit.LIMIT,
}
