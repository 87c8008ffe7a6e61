r"""LaTeX that prints a name exactly as it was typed, and the way back to the name.

The escapes are all in math mode, because MathJax shows ``\_`` inside ``\text`` with its backslash.
Each character has its own token, so two names never share a spelling.
"""

import re
import unicodedata

_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
_UNLIKE_UNICODE = {"ε": "varepsilon", "φ": "varphi", "λ": "lambda", "Λ": "Lambda"}


def _greek_command(letter: str) -> str:
    """Return the name of a Greek letter in LaTeX, which is mostly its name in Unicode."""
    name = unicodedata.name(letter).split()[-1]
    return _UNLIKE_UNICODE.get(letter, name.lower() if letter.islower() else name.title())


_TOKENS = {
    **{character: "\\" + character for character in "#$%&_{} "},
    **{character: "{" + character + "}" for character in "!*+,:;<=>|[]"},
    **{letter: "{\\" + _greek_command(letter) + "}" for letter in _GREEK},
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
