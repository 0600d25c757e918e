"""Users' text as terminals and pages can show it safely, and small HTML tables of it."""

import html
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

# Controls, marks that reorder or hide text, lone surrogates, unassigned codes and line breaks.
_UNSEEN = ("Cc", "Cf", "Cs", "Cn", "Zl", "Zp")
_JOINERS = "\u200c\u200d"  # some scripts are spelled with these
_NO_FORMULAS = 'class="tex2jax_ignore mathjax_ignore"'  # or a notebook would typeset "$1 or $2"


def visible(value: object) -> str:
    r"""Return a value as text, with an escape for each character that would act and not show.

    >>> print(visible("\x1b[2Jrow\n2"))
    \x1b[2Jrow\n2
    """
    return "".join(
        ascii(c)[1:-1] if unicodedata.category(c) in _UNSEEN and c not in _JOINERS else c
        for c in str(value)
    )


def as_text(value: object) -> str:
    """Return a value made safe for an element's content or a quoted attribute, in HTML or SVG."""
    return html.escape(visible(value))


def html_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """Return a table with a header, or nothing if there are no rows."""
    if not rows:
        return ""
    body = "".join(f"<tr>{_cells('td', row)}</tr>" for row in rows)
    head = f"<thead><tr>{_cells('th', header)}</tr></thead>"
    return f"<table {_NO_FORMULAS}>{head}<tbody>{body}</tbody></table>"


def html_facts(facts: Mapping[str, object]) -> str:
    """Return a table with a line for each name whose value is not None."""
    rows = (
        f"<tr>{_cells('th', [name])}{_cells('td', [value])}</tr>"
        for name, value in facts.items()
        if value is not None
    )
    return f"<table {_NO_FORMULAS}>{''.join(rows)}</table>"


def _cells(tag: str, values: Iterable[object]) -> str:
    return "".join(f"<{tag}>{'' if value is None else as_text(value)}</{tag}>" for value in values)
