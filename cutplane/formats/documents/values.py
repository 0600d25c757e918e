"""JSON as untrusted input, and the labels and numbers that JSON has no type for."""

import json
import math
import re
from collections import Counter
from collections.abc import Collection, Hashable
from fractions import Fraction
from typing import Any, NoReturn

import numpy as np

from cutplane.formats.errors import listed, shown
from cutplane.formats.limits import MAX_DIGITS, MAX_NESTING
from cutplane.formats.source import Source
from cutplane.model.errors import InputError

DIGITS = f"[0-9]{{1,{MAX_DIGITS}}}"
FRACTION = re.compile(rf"-?{DIGITS}(\.{DIGITS}|/(?!0+$){DIGITS})?")
KIND_NAMES = {
    int: "an integer",
    str: "a string",
    list: "a list",
    dict: "an object",
    bool: "a boolean",
}


def parse_document(source: Source, format: str, version: int) -> dict[str, Any]:
    """Return the object in a file that declares this format, in a version up to this one."""
    if overlong := re.search(rb"(?<![0-9])[0-9]{%d}" % (MAX_DIGITS + 1), source.data):
        raise source.error(
            f"a number has over {MAX_DIGITS:,} digits", source.line_at(overlong.end())
        )
    try:
        document = json.loads(source.text, object_pairs_hook=_object, parse_constant=_constant)
    except json.JSONDecodeError as error:
        cause = f"this is not valid JSON: {error.msg.lower()} (column {error.colno})"
        raise source.error(cause, error.lineno) from error
    except RecursionError:
        raise source.error("the JSON is nested too deeply") from None
    declared = document.get("format") if isinstance(document, dict) else None
    if declared != format:
        found = f", not {shown(declared)}" if declared else ""
        raise InputError(f'expected a JSON object with "format": "{format}"{found}')
    if not 1 <= expect(document.get("version"), int, "version") <= version:
        found = shown(document["version"])
        raise InputError(f"the format's version is {found}, and this release reads up to {version}")
    return document


def dump_document(document: dict[str, Any]) -> str:
    """Return JSON with one key to a line. It is ASCII, so no label can act on a terminal."""
    lines = (f" {json.dumps(k)}: {json.dumps(v, allow_nan=False)}" for k, v in document.items())
    return "{\n" + ",\n".join(lines).replace("\x7f", "\\u007f") + "\n}\n"


def expect(value: Any, kind: type, name: str) -> Any:
    """Return the value if it is of exactly this type, and else raise InputError."""
    if type(value) is not kind:
        found = "missing" if value is None else shown(value)
        raise InputError(f"{name} must be {KIND_NAMES[kind]}, but is {found}")
    return value


def expect_keys(document: dict[str, Any], known: Collection[str], name: str) -> None:
    for key in document:
        if key not in known:
            raise InputError(
                f"{name} has the unknown key {shown(key)}, not {listed(known, 'or', 20)}"
            )


def encode_label(label: Hashable, depth: int = 0) -> Any:
    """Return a label as JSON. Tuples become lists, which no label can be."""
    if isinstance(label, np.generic) and label.dtype.kind in "biufU":
        label = label.item()
    if isinstance(label, tuple) and depth < MAX_NESTING:
        return [encode_label(part, depth + 1) for part in label]
    if label is None or isinstance(label, str):
        return label
    if isinstance(label, int | float) and abs(label) < 10**MAX_DIGITS:
        return label
    raise InputError(
        f"the label {shown(label)} cannot be stored in JSON; labels must be strings, "
        "finite numbers, booleans, None or tuples of those"
    )


def decode_label(value: Any, depth: int = 0) -> Hashable:
    if isinstance(value, dict):
        raise InputError(f"a label cannot be an object, as {shown(value)} is")
    if not isinstance(value, list):
        return value
    if depth == MAX_NESTING:
        raise InputError(f"a label is nested more than {MAX_NESTING} deep")
    return tuple(decode_label(part, depth + 1) for part in value)


def encode_number(value: Any) -> Any:
    """Return a number as JSON, in which infinities are the strings "inf" and "-inf"."""
    value = value.item() if isinstance(value, np.generic) else value
    return str(value) if value in (math.inf, -math.inf) else value


def decode_number(value: Any, name: str) -> Any:
    """Return the value of a JSON number, or of a string with an infinity, decimal or fraction."""
    if type(value) in (int, float):
        return value
    if value in ("inf", "-inf"):
        return float(value)
    if isinstance(value, str) and FRACTION.fullmatch(value):
        return Fraction(value)
    raise InputError(f"{name} must be a number, but is {shown(value)}")


def exact(value: Any, name: str) -> Fraction:
    """Return a stored number as a fraction. A float is refused."""
    if isinstance(number := decode_number(value, name), float):
        raise InputError(f'{name} must be exact, like "1/2", but is {number}')
    return Fraction(number)


def items(record: dict[str, Any], key: str) -> list[Any]:
    """Return the list under a key, which is empty if the key is absent."""
    return expect(record.get(key, []), list, key)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        twice = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {shown(twice)} occurs twice in one object")
    return found


def _constant(word: str) -> NoReturn:
    raise InputError(f'{word} is not JSON; an absent bound is written "inf"')
