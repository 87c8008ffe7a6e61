"""How each measure, name and symbol is written in mathematics."""

import re
from functools import lru_cache

import sympy
from sympy.printing.conventions import split_super_sub
from sympy.printing.latex import greek_letters_set, translate

from symrel.catalogue import symbol_for
from symrel.latex_escapes import escape, unescape
from symrel.symbols import subscripted, take_apart

_LOWER_GREEK = {*greek_letters_set, "varepsilon", "varphi", "vartheta", "varrho", "varsigma"}
GREEK = frozenset(_LOWER_GREEK | {name.capitalize() for name in greek_letters_set})

_ITALIC = re.compile(r"[0-9]*[A-Za-z]?[0-9]*")
_WORD = re.compile(r"[^\W_]+|[#$%&~ ]")
_ACCENTED = re.compile(r"(.+?)(?:hat|bar|tilde|dot|vec|prime)")
_UPRIGHT = re.compile(r"\\mathrm\{(?:\\.|[^{}\\]|\{(?:\\.|[^{}\\]|\{[^{}]*\})*\})*\}")


def symbol_of(title: str) -> str:
    """Return the LaTeX for a table's title: its measure's symbol, or else the title upright."""
    # A column of the components' q may stand beside the measures, but has no record.
    return title if title == "q" else symbol_for(title) or escape(title)


def with_subscript(symbol: str, subscript: str) -> str:
    """Return a measure's symbol for one component or group."""
    base = rf"\left({symbol}\right)" if "_" in symbol else symbol
    return f"{base}_{{{subscript}}}"


@lru_cache(maxsize=1 << 16)
def name_latex(name: str) -> str:
    """Write a name: a single letter with its digits in italics, and any other upright."""
    if _ITALIC.fullmatch(name):
        return name
    if "|" not in name or r"\mathrm" in subscripted("q", name).name:
        return escape(name)
    # A conditional probability, such as that of B|~A.
    return re.sub(r"\w+", lambda word: name_latex(word[0]), name).replace("~", r"{\sim}")


@lru_cache(maxsize=1 << 16)
def symbol_latex(symbol: sympy.Symbol) -> str:
    """Write a symbol, with each word in it upright. A name that is LaTeX already stays as it is."""
    if parts := take_apart(symbol):
        stem = rf"\Delta {parts.stem[1]}" if parts.stem in ("dq", "dp") else translate(parts.stem)
        return f"{stem}_{{{name_latex(parts.name)}}}"
    if "{" in symbol.name or "\\" in symbol.name:
        return str(sympy.latex(symbol))
    stem, above, below = split_super_sub(symbol.name)
    accented = _ACCENTED.fullmatch(stem)
    has_accent = accented and (len(accented[1]) == 1 or accented[1] in GREEK)
    latex = str(translate(stem)) if has_accent else _words_latex(stem)
    for mark, scripts in (("^", above), ("_", below)):
        texts = list(map(_words_latex, scripts))
        space = r"\," if any(r"\mathrm" in text for text in texts) else " "
        latex += f"{mark}{{{space.join(texts)}}}" * bool(texts)
    return latex


def _words_latex(text: str) -> str:
    def word_latex(word: re.Match[str]) -> str:
        is_greek = word[0] in GREEK or word[0] in ("ell", "hbar")
        return str(translate(word[0])) if is_greek else name_latex(word[0])

    return _WORD.sub(word_latex, text)


@lru_cache(maxsize=1 << 16)
def symbol_text(symbol: sympy.Symbol) -> str:
    """Write a symbol for a terminal, without LaTeX commands."""
    if "{" not in symbol.name:
        return str(symbol.name)
    if parts := take_apart(symbol):
        return f"{parts.stem}_{{{printable(parts.name)}}}"
    names = [printable(unescape(x) or x[8:-1]) for x in _UPRIGHT.findall(symbol.name)]
    between = (
        re.sub(r"\^\{(\(\d+\))\}", r"^\1", x).replace(r"\ldots", "...").replace("\\", "")
        for x in _UPRIGHT.split(symbol.name)
    )
    return "".join(x + name for x, name in zip(between, [*names, ""], strict=True))


def printable(name: str) -> str:
    """Return a name as it is, or quoted if it holds a character that does not print."""
    return name if name.isprintable() else repr(name)
