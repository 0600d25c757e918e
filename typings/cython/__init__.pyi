# The part of Cython's pure-Python mode that the kernels use, as mypy should see it.
import builtins
from typing import Any, TypeAlias, TypeVar

_T = TypeVar("_T")

compiled: builtins.bool
bint: TypeAlias = Any
char: TypeAlias = Any
schar: TypeAlias = Any
uchar: TypeAlias = Any
int: TypeAlias = Any
uint: TypeAlias = Any
longlong: TypeAlias = Any
ulonglong: TypeAlias = Any
double: TypeAlias = Any
Py_ssize_t: TypeAlias = Any
void: TypeAlias = None

def cclass(cls: _T) -> _T: ...
def cfunc(function: _T) -> _T: ...
def ccall(function: _T) -> _T: ...
def inline(function: _T) -> _T: ...
def final(cls: _T) -> _T: ...
def __getattr__(name: str) -> Any: ...
