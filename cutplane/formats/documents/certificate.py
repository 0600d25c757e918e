"""Certificates as JSON, with every number exact."""

from dataclasses import fields
from typing import Any

import numpy as np

from cutplane.formats.documents.values import exact, expect, expect_keys
from cutplane.formats.errors import shown
from cutplane.model.arrays import INT64_SAFE, BigInts, Ints, big_ints
from cutplane.model.errors import InputError
from cutplane.model.results.certificate import BlossomForest, Certificate

FOREST_KEYS = tuple(field.name for field in fields(BlossomForest))
CERTIFICATE_KEYS = tuple(field.name for field in fields(Certificate))
LISTS_OF_PAIRS = ("members", "edge_flips", "vertex_flips")


def encode_certificate(certificate: Certificate | None) -> dict[str, Any] | None:
    if certificate is None:
        return None
    return {
        "unit": str(certificate.unit),
        "vertex_duals": _plain(certificate.vertex_duals),
        "blossoms": {key: _plain(getattr(certificate.blossoms, key)) for key in FOREST_KEYS},
        "cardinality_dual": int(certificate.cardinality_dual),
        "ray": None if certificate.ray is None else int(certificate.ray),
        "largest": encode_certificate(certificate.largest),
    }


def decode_certificate(value: Any, name: str = "certificate") -> Certificate | None:
    """Return a stored certificate. Only types are checked here, and `verify` judges the rest."""
    if value is None:
        return None
    expect_keys(expect(value, dict, name), CERTIFICATE_KEYS, name)
    ray = value.get("ray")
    if name != "certificate" and value.get("largest") is not None:
        raise InputError(f"{name} cannot hold a further certificate")
    return Certificate(
        vertex_duals=_integers(value.get("vertex_duals"), f"{name}.vertex_duals"),
        blossoms=_forest(value.get("blossoms", {}), f"{name}.blossoms"),
        unit=exact(value.get("unit", 1), f"{name}.unit"),
        cardinality_dual=expect(value.get("cardinality_dual", 0), int, f"{name}.cardinality_dual"),
        ray=None if ray is None else expect(ray, int, f"{name}.ray"),
        largest=decode_certificate(value.get("largest"), f"{name}.largest"),
    )


def _plain(array: BigInts) -> list[Any]:
    return [int(value) for value in array] if array.dtype == object else array.tolist()


def _forest(value: Any, name: str) -> BlossomForest:
    expect_keys(expect(value, dict, name), FOREST_KEYS, name)
    arrays = {}
    for key, entries in value.items():
        decode = _integers if key == "duals" else _pairs if key in LISTS_OF_PAIRS else indices
        arrays[key] = decode(entries, f"{name}.{key}")
    return BlossomForest(**arrays)


def _integers(value: Any, name: str) -> BigInts:
    for item in expect(value, list, name):
        if type(item) is not int:
            raise InputError(f"{name} must hold integers, not {shown(item)}")
    return big_ints(value)


def indices(value: Any, name: str) -> Ints:
    """Return a list of integers as an array. One that is too large stays out of range."""
    return np.clip(_integers(value, name), -INT64_SAFE, INT64_SAFE).astype(np.int64)


def _pairs(value: Any, name: str) -> Ints:
    for pair in expect(value, list, name):
        if type(pair) is not list or len(pair) != 2:
            raise InputError(f"{name} must hold pairs, not {shown(pair)}")
    return indices([index for pair in value for index in pair], name).reshape(-1, 2)
