"""What the applications' results have in common as JSON, written and read back.

What is read back is untrusted: only its types are checked here, and the checkers judge the rest.
"""

import math
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

from cutplane.formats.documents.result import answer_fields
from cutplane.formats.documents.values import decode_number, expect, parse_document
from cutplane.formats.errors import shown
from cutplane.formats.source import Source
from cutplane.model.errors import InputError, VerificationError
from cutplane.model.numbers.rationals import Exact, Rationals, plain, simplest
from cutplane.model.results.result import Answer

VERSION = 1


def answer_document(format: str, answer: Answer, **rest: Any) -> dict[str, Any]:
    return {"format": format, "version": VERSION, **answer_fields(answer), **rest}


def parse_answer(source: Source, format: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """The document, and what it claims, as the fields of an `Answer`."""
    document = parse_document(source, format, VERSION)
    claim = {"status": expect(document.get("status"), str, "status")}
    for name in ("objective", "bound"):
        claim[name] = None if document.get(name) is None else decode_number(document[name], name)
    return document, claim


def claims_a_solution(claim: dict[str, Any]) -> bool:
    """An empty list stands both for the zero solution and for none."""
    return claim["objective"] is not None or claim["status"] in ("optimal", "unbounded")


def entries(document: dict[str, Any], name: str, *keys: str) -> Iterator[dict[str, Any]]:
    """The objects in one of the document's lists, each of which has these keys."""
    for at, entry in enumerate(expect(document.get(name), list, name)):
        for key in keys:
            if key not in expect(entry, dict, f"{name}[{at}]"):
                raise InputError(f'{name}[{at}] has no "{key}"')
        yield entry


def put_once(solution: dict[Any, Any], key: Any, value: Any) -> None:
    if key in solution:
        raise VerificationError("solution", f"{shown(key)} is listed twice")
    solution[key] = value


def encode_exact(number: Exact) -> int | float | str:
    """A JSON number if its digits are the exact value, and else a string such as "1/3"."""
    if -1e300 < number < 1e300 and Fraction(repr(plain(number))) == number:
        return plain(number)
    return f"{Decimal(number.numerator):f}/{Decimal(number.denominator):f}"  # of any length


def decode_exact(value: Any, name: str) -> Exact:
    number = decode_number(value, name)
    if number in (math.inf, -math.inf):
        raise InputError(f"{name} must be finite")
    return simplest(Fraction(repr(number) if isinstance(number, float) else number))


def encode_exacts(numbers: Rationals | None) -> list[Any] | None:
    return None if numbers is None else [encode_exact(number) for number in numbers]


def decode_exacts(value: Any, name: str) -> Rationals:
    return Rationals.of(decode_exact(item, f"each of {name}") for item in expect(value, list, name))
