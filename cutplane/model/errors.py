"""The exceptions that cutplane raises on purpose."""


class InputError(ValueError):
    """A problem, option or file is not valid. The message names the cause."""


class NotApplicableError(InputError):
    """The chosen method does not fit this problem, though another one may."""


class VerificationError(ValueError):
    """A result fails its check.

    Attributes:
        condition: The short name of the condition that fails, such as ``"degree"``.
        detail: Where and how it fails.
    """

    def __init__(self, condition: str, detail: str) -> None:
        super().__init__(condition, detail)
        self.condition = condition
        self.detail = detail

    def __str__(self) -> str:
        return f"{self.condition}: {self.detail}"


class SolverError(RuntimeError):
    """An LP solver failed, or could not reach the accuracy that a proof needs."""
