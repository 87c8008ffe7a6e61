r"""Names as LaTeX that prints them verbatim, and back.

The escapes are all in math mode, because MathJax shows ``\_`` inside ``\text`` as it stands.
Each character has its own token, so two names never share a spelling.
"""

import re
import unicodedata

_GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ",
        [
            "alpha",
            "beta",
            "gamma",
            "delta",
            "varepsilon",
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
            "varphi",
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
            "Upsilon",
            "Phi",
            "Psi",
            "Omega",
        ],
        strict=True,
    )
)
_TOKENS = {
    **{character: "\\" + character for character in "#$%&_{} "},
    **{character: "{" + character + "}" for character in "!*+,:;<=>|[]"},
    **{character: "{\\" + command + "}" for character, command in _GREEK.items()},
    "\\": r"{\backslash}",
    "^": r"{\hat{\ }}",
    "~": r"{\sim}",
    "≤": r"{\leq}",
    "≥": r"{\geq}",
    "≠": r"{\neq}",
    "≈": r"{\approx}",
}
_CHARACTERS = {token: character for character, token in _TOKENS.items()}
_TOKEN = re.compile(
    "|".join(map(re.escape, _CHARACTERS))
    + r"|\\text\{(?:U\+(?P<code>(?:10|[0-9A-F])?[0-9A-F]{4})|(?P<own>.))\}"
)
_WRAPPED = re.compile(r"\\mathrm\{(.+)\}")


def escape(name: str) -> str:
    """Return math-mode LaTeX that prints the name upright, character for character."""
    return r"\mathrm{" + "".join(map(_token, name)) + "}"


def unescape(latex: str) -> str | None:
    """Return the name that ``escape`` turned into this LaTeX, or None if there is none."""
    wrapped = _WRAPPED.fullmatch(latex)
    if wrapped is None:
        return None
    name = _TOKEN.sub(_character, wrapped[1])
    return name if escape(name) == latex else None


def _token(character: str) -> str:
    if character in _TOKENS:
        return _TOKENS[character]
    if character.isascii() and (character.isalnum() or character in "()./?@"):
        return character
    if unicodedata.category(character)[0] in "CZ":  # Invisible, so shown by its code.
        return rf"\text{{U+{ord(character):04X}}}"
    return rf"\text{{{character}}}"


def _character(token: re.Match[str]) -> str:
    if token["code"]:
        return chr(int(token["code"], 16))
    return token["own"] or _CHARACTERS[token[0]]
