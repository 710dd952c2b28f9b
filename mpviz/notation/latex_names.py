"""Names and numbers in LaTeX. Whatever a name holds stays text."""

import re

GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ",
        [
            "alpha",
            "beta",
            "gamma",
            "delta",
            "epsilon",
            "zeta",
            "eta",
            "theta",
            "iota",
            "kappa",
            "lambda",
            "mu",
            "nu",
            "xi",
            "pi",
            "rho",
            "sigma",
            "tau",
            "upsilon",
            "phi",
            "chi",
            "psi",
            "omega",
            "Gamma",
            "Delta",
            "Theta",
            "Lambda",
            "Xi",
            "Pi",
            "Sigma",
            "Phi",
            "Psi",
            "Omega",
        ],
        strict=True,
    )
)
SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉"
_PLAIN_DIGITS = str.maketrans(SUBSCRIPTS, "0123456789")
_MATHS = {letter: "\\" + name for letter, name in GREEK.items()} | {"ε": r"\varepsilon", "²": "{}^2", "′": "{}'"}
_MATHS |= {"≤": r"\le", "≥": r"\ge", "−": "-", "→": r"\to", "×": r"\times", "·": r"\cdot", "∞": r"\infty"}
_MATHS |= {"<": "<", ">": ">", "|": "|"} | {small: f"{{}}_{digit}" for digit, small in enumerate(SUBSCRIPTS)}
_ESCAPES = {sign: "\\" + sign for sign in "#$%&_{}"} | {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}"}
_ESCAPES |= {sign: rf"\ensuremath{{{maths}}}" for sign, maths in _MATHS.items()} | {'"': "''", "[": "{[}"}


def latex_text(words: str) -> str:
    r"""Words for LaTeX's text mode.

    >>> latex_text("50 % of θ")
    '50 \\% of \\ensuremath{\\theta}'
    """
    return "".join(_ESCAPES.get(sign, sign if sign.isprintable() else " ") for sign in words)


def latex_symbol(name: str) -> str:
    """A name for LaTeX's maths mode: a letter with an index, or else text."""
    match = re.fullmatch(rf"([A-Za-z{''.join(GREEK)}])_?([0-9{SUBSCRIPTS}]*)", name)
    if not match:
        return rf"\text{{{latex_text(name)}}}"
    return _MATHS.get(match[1], match[1]) + (f"_{{{match[2].translate(_PLAIN_DIGITS)}}}" if match[2] else "")


def latex_number(value: float, digits: int) -> str:
    mantissa, _, exponent = f"{value + 0.0:.{digits}g}".replace("inf", r"\infty").partition("e")
    return mantissa + (rf"\times10^{{{int(exponent)}}}" if exponent else "")
