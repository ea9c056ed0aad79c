"""Turns any text into LaTeX that prints it."""

import re
import unicodedata

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi - pi rho "
    "varsigma sigma tau upsilon varphi chi psi omega"
)
_CAPITALS = {"gamma", "delta", "theta", "lambda", "xi", "pi", "sigma", "upsilon", "psi", "omega"}
_SYMBOLS = {
    "PLUS-MINUS SIGN": r"\pm",
    "MINUS SIGN": "-",
    "MULTIPLICATION SIGN": r"\times",
    "MICRO SIGN": r"\mu",
    "LESS-THAN OR EQUAL TO": r"\leq",
    "GREATER-THAN OR EQUAL TO": r"\geq",
    "INFINITY": r"\infty",
    "GREEK CAPITAL LETTER PHI": r"\Phi",
}
_LETTERS = {chr(code): name for code, name in enumerate(_GREEK.split(), 0x3B1) if name != "-"}
_SPELLINGS = {
    **{special: rf"\{special}" for special in "&%$#_{}"},
    **{special: f"{{{special}}}" for special in "[]*`'"},  # after \\ or in a ligature, they act
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",  # other fonts curl it, and babel makes it a command
    **{unicodedata.lookup(name): f"${command}$" for name, command in _SYMBOLS.items()},
    **{letter: f"$\\{name}$" for letter, name in _LETTERS.items()},
    **{key.upper(): f"$\\{name.title()}$" for key, name in _LETTERS.items() if name in _CAPITALS},
}
# What pdfLaTeX sets with its default fonts.
_PLAIN = re.compile("[ -~À-ÏÑ-ÖØ-Ýß-ïñ-öø-ýÿĆćČčĚěĞğŁłŃńŐőŒœŘřŚśŞşŠšŮůŰűŹ-ž\u2013\u2014°…]")


def escaped(text: str) -> str:
    """`text` must be printable."""
    return re.sub("-(?=-)", "-{}", "".join(map(_spelling, text)))


def _spelling(char: str) -> str:
    if char in _SPELLINGS or _PLAIN.match(char):
        return _SPELLINGS.get(char, char)
    # XeLaTeX and LuaLaTeX take any character. pdfLaTeX would stop, so it gets the code point.
    return rf"{{\ifdefined\Umathchar {char}\else[U+{ord(char):04X}]\fi}}"
