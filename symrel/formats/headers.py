"""What the header of a column of component data means."""

from __future__ import annotations

import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple

from symrel.errors import ModelError

NAMES = (
    "component", "component name", "component id", "basic event", "event", "event name", "event id",
    "name", "id", "tag", "item", "part", "element", "equipment", "components", "events",
)  # fmt: skip
_QUANTITIES = {
    "q": "q|unreliability|unavailability|failure prob(ability)?|prob(ability)? (of )?fail(ure|ing)?"
    "|[pq] ?fail(ure)?|fail prob(ability)?|pof|pfd( ?avg)?|pf",
    "p": "p|reliability|availability|(success|survival) prob(ability)?"
    "|prob(ability)? of (success|survival)",
    "rate": "(failure |hazard )?rate|lambda|λ",
    "mttf": "mttf|mtbf|mean life(time)?|mean time (to|between) failures?",
    "repair rate": "(repair|restoration) rate|mu|μ",
    "mttr": "mttr|mrt|mdt|mean time to (repair|restore|restoration)|(mean )?(repair |down ?)time",
    "scale": "(weibull )?(scale( parameter)?|eta|η)|characteristic life",
    "shape": "(weibull )?(shape( parameter)?|beta|β|slope)",
    "shift": "(weibull )?(shift|location parameter|t0|gamma|γ)|weibull location",
    "unclear": "prob(ability)?|probabilities|pr|chance|likelihood",
}
_REMARKS = {
    "law": "(life(time)? )?(distribution|distr?|law)( type)?",
    "kind": "(failure )?(type|model)",
    "unit": "units?( of measure)?|uom",
    "location": "location|loc",
}
_EVENTS = {"r": "p", "f": "q", "fail": "q", "failed": "q", "failure": "q"}  # As in P(F).
_BOUNDS = {
    "lower": r"\b(lower|low|lo|min|minimum|lb)\b",
    "upper": r"\b(upper|high|hi|max|maximum|ub)\b",
}
_UNITS = {
    "hour": "h|hrs?|hours?", "year": "a|y|yrs?|years?", "day": "d|days?", "month": "months?",
    "week": "weeks?", "minute": "mins?|minutes?", "second": "s|secs?|seconds?",
    "cycle": "cycles?", "kilometre": "km",
}  # fmt: skip
_SCALES = {
    "%|percent|pct": (Fraction(1, 100), None),
    "fits?": (Fraction(1, 10**9), "hour"),
    "fpmh|(failures )?per (million|10 6|1e6) h(ours|rs?)?|(1e 0?6|10 6) (per )?h(ours?|rs?)?": (
        Fraction(1, 10**6), "hour",
    ),
    "|per demand|fraction|0 1": (Fraction(1), None),
}  # fmt: skip
_TRAILING_UNIT = re.compile(
    r"\b(per .*|in (hours|years|days|percent)|hours|hrs?|h|years|days|fits?|fpmh|percent|pct)$|%"
)


class Column(NamedTuple):
    """What a column of numbers holds.

    ``bound`` is "lower" or "upper" if it holds one end of an interval. ``quantity`` is empty if
    the header names only that end. Each number is multiplied by ``scale``.
    """

    quantity: str
    bound: str = ""
    scale: Fraction = Fraction(1)
    time_unit: str | None = None

    def with_unit(self, text: str, where: str) -> Column:
        """Return the column in a unit. ``where`` names the text's place, for an error."""
        scale, time_unit = _unit(text) or (None, None)
        is_of_rates = scale != 1 and time_unit is not None
        if scale is None or (is_of_rates and self.quantity not in ("rate", "repair rate", "")):
            raise ModelError(f"the unit in {where} is unknown; convert the numbers and drop it")
        return self._replace(scale=scale, time_unit=time_unit)


def words(header: str) -> str:
    """Return a text's words in lower case, with single spaces and no punctuation."""
    spaced = re.sub("(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", header))
    return " ".join(re.findall(r"[^\W_]+|%", spaced.casefold().replace("/", " per ")))


def columns(header: list[str]) -> dict[int, Column]:
    """Return the columns that hold numbers, by their places."""
    # "(min)" is a unit of time, unless another column holds a maximum.
    if not any(re.search(_BOUNDS["upper"], words(title)) for title in header):
        header = [re.sub(r"(?i)(?<=[(\[])min(?=[)\]])", "minutes", title) for title in header]
    return {place: found for place, title in enumerate(header) if (found := _column(title))}


def remarks(header: list[str]) -> dict[int, str]:
    """Return the columns of text that may bear on the numbers, by their places."""
    return {
        place: kind
        for place, title in enumerate(header)
        for kind, pattern in _REMARKS.items()
        if re.fullmatch(pattern, _parts(title)[0])
    }


def _parts(header: str) -> list[str]:
    """Split a header at each comma and opening bracket, of either width."""
    return list(map(words, re.split(r"[(\[,（［，]", header)))


def _column(header: str) -> Column | None:
    """Read a header such as "failure rate (FIT), upper". None means that it is not of data."""
    main, *remarks = _parts(header)
    if unit := _TRAILING_UNIT.search(main):
        main, remarks = main[: unit.start()].strip(), [*remarks, unit[0]]
    bound = ""
    for end, pattern in _BOUNDS.items():
        if re.search(pattern, main) or any(re.fullmatch(f"{pattern}( bound)?", x) for x in remarks):
            bound = end
            main, *remarks = (
                words(re.sub(rf"{pattern}|\b(bound|limit)\b", "", x)) for x in (main, *remarks)
            )
    quantity = _quantity(main)
    if quantity is None:
        return Column("", bound) if bound and not main else None
    result = Column(quantity, bound)
    for remark in remarks:
        named = _quantity(remark) or _EVENTS.get(remark)
        if named and (quantity in (named, "unclear") or (main, named) == ("p", "q")):
            result = result._replace(quantity=named)
        elif remark not in ("", "t"):
            result = result.with_unit(remark, f"the header {header!r}")
    return result


def _quantity(text: str) -> str | None:
    """Match a name, or two names for one thing, as in "failure rate λ"."""
    found = (
        x for x, pattern in _QUANTITIES.items() if re.fullmatch(f"({pattern})( ({pattern}))?", text)
    )
    return next(found, None)


def _unit(text: str) -> tuple[Fraction, str | None] | None:
    """Return a unit's scale and its unit of time, or None if it is unknown."""
    for pattern, meaning in _SCALES.items():
        if re.fullmatch(f"(in )?({pattern})", text):
            return meaning
    for unit, pattern in _UNITS.items():
        if re.fullmatch(f"(in |(1 |failures )?per )?({pattern})( 1)?", text):
            return Fraction(1), unit
    return None
