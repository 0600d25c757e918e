"""The shape of a certificate, checked before anything is computed from it."""

from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np

from cutplane.model.arrays import distinct
from cutplane.model.errors import VerificationError
from cutplane.model.results.certificate import Certificate


def check_wellformed(certificate: Certificate, n: int, m: int) -> None:
    forest = certificate.blossoms
    if not isinstance(certificate.unit, Fraction) or certificate.unit <= 0:
        raise VerificationError("format", "the certificate's unit is not a positive fraction")
    if not isinstance(certificate.cardinality_dual, Integral):
        raise VerificationError("format", "the cardinality dual is not an integer")
    _check_integers("vertex duals", certificate.vertex_duals, n)
    _check_integers("blossom duals", forest.duals, np.size(forest.duals))
    count = len(forest)
    _check_integers("blossom parents", forest.parent, count)
    _check_indices("members", forest.members, count, n)
    _check_indices("saturated edges", forest.saturated, m)
    _check_indices("at_lower vertices", forest.at_lower, n)
    _check_indices("edge flips", forest.edge_flips, count, m)
    _check_indices("vertex flips", forest.vertex_flips, count, n)
    nested = (forest.parent > np.arange(count)) & (forest.parent < count)
    for blossom in np.flatnonzero(~nested & (forest.parent != -1))[:1]:
        raise VerificationError("nesting", f"the parent of blossom {blossom} is not a later one")
    for blossom in np.flatnonzero(forest.duals < 0)[:1]:
        raise VerificationError("dual sign", f"blossom {blossom} has a negative dual")


def _check_integers(name: str, array: Any, length: int) -> None:
    if not isinstance(array, np.ndarray) or array.shape != (length,):
        raise VerificationError("format", f"the certificate needs an array of {length} {name}")
    if array.dtype.kind != "i" and not all(type(value) is int for value in array.tolist()):
        raise VerificationError("format", f"the certificate's {name} are not integers")


def _check_indices(name: str, array: Any, *limits: int) -> None:
    """Check that this is a set of indices, or of pairs of them, each below its limit."""
    shape = (2,) if len(limits) == 2 else ()
    if not (isinstance(array, np.ndarray) and array.ndim and array.shape[1:] == shape):
        raise VerificationError("format", f"the certificate's {name} have the wrong shape")
    if array.dtype != np.int64 or (array < 0).any() or (array >= limits).any():
        raise VerificationError("format", f"the certificate's {name} are not indices in range")
    if not shape:
        repeats = len(distinct(array)) < len(array)
    elif limits[0] * limits[1] < 2**63:
        repeats = len(distinct(array[:, 0] * limits[1] + array[:, 1])) < len(array)
    else:
        repeats = len(np.unique(array, axis=0)) < len(array)
    if repeats:
        raise VerificationError("format", f"the certificate's {name} repeat an entry")
