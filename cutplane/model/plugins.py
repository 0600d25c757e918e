"""A user's function, named in text."""

import os
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any

from cutplane.model.errors import InputError


def function_named(name: str) -> Callable[..., Any]:
    """Return ``module:function`` from the installed packages, or else the current folder."""
    module, _, attribute = name.partition(":")
    sys.path.append(here := os.getcwd())
    try:
        function = getattr(import_module(module), attribute)
    except Exception as error:
        raise InputError(f"{name!r:.80} cannot be loaded: {error}") from error
    finally:
        del sys.path[-1 - sys.path[::-1].index(here)]
    if not callable(function):
        raise InputError(f"{name!r:.80} is not a function")
    return function
