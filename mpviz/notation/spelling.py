"""How names are spelt in typed mathematics. The reader and the writer share these rules."""

import json
import re
from collections import Counter
from collections.abc import Sequence

from mpviz.notation.latex_names import GREEK, SUBSCRIPTS

KEYWORDS = {
    **dict.fromkeys(("minimize", "minimise", "min"), "min"),
    **dict.fromkeys(("maximize", "maximise", "max"), "max"),
    **dict.fromkeys(("subject to", "such that", "s.t.", "s.t", "st"), "subject to"),
    **dict.fromkeys(("for all", "for", "with", "where", "given", "∀"), "for"),
    **dict.fromkeys(("parameters", "parameter", "params", "param"), "for"),
    **dict.fromkeys(("variables", "variable", "over"), "variables"),
    **dict.fromkeys(("binary", "boolean"), "binary"),
    **dict.fromkeys(("in", "∈"), "in"),
    **dict.fromkeys(("inf", "infinity", "∞"), "inf"),
    **{word: word for word in ("abs", "unit", "and", "integer", "free")},
}
_GREEK_LETTERS = "Α-Ωα-ωϑϕϵµ"
_NOT_LETTERS = rf"\W\d_²³¹⁰⁴-⁹½⅓¼¾{SUBSCRIPTS}"
_INDEX = r"(?:\[\d+(?:, ?\d+)*\])?[′']*"
NAME = (
    rf"(?:[{_GREEK_LETTERS}](?:_[^\W²³]+|[0-9{SUBSCRIPTS}]*)"
    rf"|[^{_NOT_LETTERS}][^\W²³¹⁰⁴-⁹{_GREEK_LETTERS}]*)(?:(?<=_)\{{\w+\}})?{_INDEX}"
)
"""A Greek letter is a name by itself, so that θx is a product."""

_LETTERS = {name: letter for letter, name in GREEK.items()} | {"ϑ": "θ", "ϕ": "φ", "ϵ": "ε", "µ": "μ"}
_SMALL_DIGITS = str.maketrans("0123456789'", SUBSCRIPTS + "′")


def canonical(name: str) -> str:
    """One spelling for all that mean the same name.

    >>> {canonical(name) for name in ("theta1", "θ_1", "θ₁", "theta_{1}")}
    {'θ₁'}
    """
    match = re.fullmatch(rf"([^\d_{SUBSCRIPTS}'′]+)_?\{{?([0-9{SUBSCRIPTS}]*)\}}?(['′]*)", name)
    return _LETTERS.get(match[1], match[1]) + (match[2] + match[3]).translate(_SMALL_DIGITS) if match else name


def is_greek(name: str) -> bool:
    return canonical(name)[:1] in GREEK


def quoted(words: str) -> str:
    text = json.dumps(words, ensure_ascii=False)
    return "".join(sign if sign.isprintable() else json.dumps(sign)[1:-1] for sign in text)


def spellings(names: Sequence[str]) -> list[str]:
    """How to type each name so that it is read back, and read as no other."""
    distinct: dict[str, None] = {}
    for name in names:
        while name in distinct:
            name += "′"
        distinct[name] = None
    shared = Counter(map(canonical, distinct))

    def is_plain(name: str) -> bool:
        return bool(re.fullmatch(NAME, name)) and name.lower() not in KEYWORDS and shared[canonical(name)] == 1

    return [name if is_plain(name) else quoted(name) for name in distinct]
