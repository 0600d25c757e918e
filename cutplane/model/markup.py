"""Small pieces of HTML, in which every value stays text."""

import html
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

# Controls, lone surrogates, and the marks that would reorder the text around a label.
_UNSEEN_CATEGORIES = ("Cc", "Cs", "Cn")
_REORDERING = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
_NO_FORMULAS = 'class="tex2jax_ignore mathjax_ignore"'  # or a notebook would typeset "$1 or $2"


def as_text(value: object) -> str:
    r"""A value made safe for an element's content or a quoted attribute, in HTML or SVG.

    >>> print(as_text("<b>\x00"))
    &lt;b&gt;\x00
    """
    unseen = (c in _REORDERING or unicodedata.category(c) in _UNSEEN_CATEGORIES for c in str(value))
    pairs = zip(str(value), unseen, strict=True)
    return html.escape("".join(ascii(c)[1:-1] if spell_out else c for c, spell_out in pairs))


def html_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    if not rows:
        return ""
    body = "".join(f"<tr>{_cells('td', row)}</tr>" for row in rows)
    head = f"<thead><tr>{_cells('th', header)}</tr></thead>"
    return f"<table {_NO_FORMULAS}>{head}<tbody>{body}</tbody></table>"


def html_facts(facts: Mapping[str, object]) -> str:
    """A line for each name whose value is not None."""
    rows = (
        f"<tr>{_cells('th', [name])}{_cells('td', [value])}</tr>"
        for name, value in facts.items()
        if value is not None
    )
    return f"<table {_NO_FORMULAS}>{''.join(rows)}</table>"


def _cells(tag: str, values: Iterable[object]) -> str:
    return "".join(f"<{tag}>{'' if value is None else as_text(value)}</{tag}>" for value in values)
