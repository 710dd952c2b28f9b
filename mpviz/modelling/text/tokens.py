"""Typed mathematics as tokens, each with its line and column."""

import json
import re
from collections.abc import Iterator
from typing import NamedTuple

from mpviz.errors import InputError
from mpviz.notation.spelling import KEYWORDS, NAME, canonical

MAX_CHARACTERS = 1_000_000
MAX_DEPTH = 50

_SIGNS = {"**": "^", "−": "-", "–": "-", "·": "*", "⋅": "*", "×": "*", "∗": "*", "÷": "/", "==": "=", ";": "\n"}
_SIGNS |= dict.fromkeys(("≤", "⩽", "≦", "=<"), "<=") | dict.fromkeys(("≥", "⩾", "≧", "=>"), ">=")
_FRACTIONS = {"½": "0.5", "⅓": repr(1 / 3), "¼": "0.25", "¾": "0.75"}
_PLAIN_DIGITS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_TOKEN = re.compile(
    r"(?P<skip>(?m:^[^\S\n]*(?://|%)[^\n]*)|[^\S\n]+|#[^\n]*|[\u200b\ufeff])"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[½⅓¼¾])"
    r"|(?P<power>[⁰¹²³⁴-⁹]+)"
    r"|(?P<word>(?i:subject[^\S\n]+to\b|such[^\S\n]+that\b|for[^\S\n]+all\b|s\.t\b\.?)|[∈∞∀])"
    rf"|(?P<name>{NAME})"
    r'|(?P<quoted>"(?:[^"\\\n]|\\.)*")'
    r"|(?P<sign>\*\*|[<>=]=|=[<>]|[-+*/^()\[\]{}|,:;=\n−–·⋅×∗÷≤⩽≦≥⩾≧])"
    r"|(?P<other>.)"
)
_ADVICE = {"<": "write <=, since an optimum needs closed sets", ">": "write >=, since an optimum needs closed sets"}
_ADVICE['"'] = "the quotation is not closed"


class Token(NamedTuple):
    """`kind` is "number", "name", a keyword or a sign. For a name, `text` is as typed and `key` says which it is."""

    kind: str
    text: str
    line: int
    column: int
    key: str = ""
    quoted: bool = False

    def error(self, fault: str) -> InputError:
        return InputError(f"Line {self.line}, column {self.column}: {fault}.")

    def __str__(self) -> str:
        return "the end of the line" if self.kind == "\n" else repr(self.text[:40])


def lines_of(text: str) -> list[list[Token]]:
    """The tokens of each line, which ends in a "\\n" token. A line goes on within brackets and after an operator."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"The text has {len(text):,} characters; the limit is {MAX_CHARACTERS:,}.")
    lines: list[list[Token]] = [[]]
    opened: list[Token] = []
    for token in _tokens(text.replace("\r\n", "\n").replace("\r", "\n") + "\n"):
        line = lines[-1]
        if token.kind in ("(", "[", "{"):
            opened.append(token)
            if len(opened) > MAX_DEPTH:
                raise token.error(f"brackets are nested deeper than the limit of {MAX_DEPTH}")
        elif token.kind in (")", "]", "}"):
            if not opened:
                raise token.error(f"{token} closes no bracket")
            opened.pop()
        if token.kind != "\n":
            line.append(token)
        elif line and not opened and line[-1].kind not in ("+", "-", "*"):
            line.append(token)
            lines.append([])
    if opened:
        raise opened[-1].error(f"{opened[-1]} is not closed")
    if lines[-1]:
        raise lines[-1][-1].error(f"something must follow {lines[-1][-1]}")
    return lines[:-1]


def _tokens(text: str) -> Iterator[Token]:
    line, start = 1, 0
    for match in _TOKEN.finditer(text):
        kind, found = match.lastgroup, match[0]
        token = Token(str(kind), found, line, match.start() - start + 1)
        keyword = KEYWORDS.get(" ".join(found.lower().split())) if kind in ("word", "name") else None
        if keyword:
            yield token._replace(kind=keyword)
        elif kind == "name":
            yield token._replace(key=canonical(found))
        elif kind == "quoted":
            yield _quoted(token)
        elif kind == "number":
            yield token._replace(text=_FRACTIONS.get(found, found))
        elif kind == "power":
            yield token._replace(kind="^")
            yield token._replace(kind="number", text=found.translate(_PLAIN_DIGITS))
        elif kind == "sign":
            yield token._replace(kind=_SIGNS.get(found, found))
        elif kind != "skip":
            raise token.error(_ADVICE.get(found, f"{token} has no meaning here"))
        if found == "\n":
            line, start = line + 1, match.end()


def _quoted(token: Token) -> Token:
    try:
        name = json.loads(token.text, strict=False)
    except ValueError:
        raise token.error("a backslash in a quotation must be doubled") from None
    return token._replace(kind="name", text=name, key=name, quoted=True)
