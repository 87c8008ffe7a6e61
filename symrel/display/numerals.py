"""Numbers as text and as LaTeX."""

import math
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal

import mpmath
import sympy

from symrel.arithmetic.values import MPMATH_LOCK, Result

_MOST_BITS_SHOWN = 100  # About thirty digits, in a numerator or a denominator.
_NOISE = 1e-13


def is_too_long(number: sympy.Rational) -> bool:
    """Tell whether a fraction is better shown as a decimal."""
    return max(int(number.p).bit_length(), int(number.q).bit_length()) > _MOST_BITS_SHOWN


def exact_text(number: sympy.Rational) -> str:
    """Write a fraction in full. ``str`` refuses an int of more than 4,300 digits."""
    top, bottom = (format(Decimal(int(whole)), "f") for whole in (number.p, number.q))
    return top if bottom == "1" else f"{top}/{bottom}"


def decimal_text(number: Result, digits: int) -> str:
    """Round a number as ``%g`` does, but add digits rather than round a reliability up to 1."""
    text = _rounded(number, digits)
    if text == "1" and number < 1 - _NOISE:
        return _rounded(number, 2 - math.ceil(math.log10(1 - number))).rstrip("0")
    return text


def _rounded(number: Result, digits: int) -> str:
    if isinstance(number, sympy.Rational):
        context = Context(digits + 5, Emin=MIN_EMIN, Emax=MAX_EMAX)
        number = mpmath.mpf(str(context.divide(int(number.p), int(number.q))))
    if isinstance(number, float) or not mpmath.isfinite(number):
        return f"{float(number):.{digits}g}"
    with MPMATH_LOCK, mpmath.workdps(digits + 5):
        text: str = mpmath.nstr(mpmath.mpf(number), digits, min_fixed=-5, max_fixed=digits)
    mantissa, _, exponent = text.partition("e")
    return mantissa.removesuffix(".0") + (f"e{int(exponent):+03}" if exponent else "")


def decimal_latex(number: Result, digits: int) -> str:
    """Round a number, with its power of ten written out."""
    text = decimal_text(number, digits)
    mantissa, _, exponent = text.partition("e")
    if exponent:
        return rf"{mantissa} \times 10^{{{int(exponent)}}}"
    return text.replace("inf", r"\infty").replace("nan", r"\mathrm{NaN}")
