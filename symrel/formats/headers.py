"""What the header of a column of component data means."""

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
    "repair rate": "repair rate",
    "mttr": "mttr|mean time to repair|repair time",
    "scale": "(weibull )?(scale( parameter)?|eta|η)|characteristic life",
    "shape": "(weibull )?(shape( parameter)?|beta|β|slope)",
    "shift": "(weibull )?(shift|location( parameter)?|t0)",
    "law": "distribution( type)?|law",
    "unclear": "prob(ability)?|probabilities|pr|chance|likelihood",
}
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
    """A quantity, which end of its interval if any, and its unit."""

    quantity: str
    bound: str = ""
    scale: Fraction = Fraction(1)
    time_unit: str | None = None


def words(header: str) -> str:
    """Ignore case, spacing and punctuation."""
    spaced = re.sub("(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", header))
    return " ".join(re.findall(r"[^\W_]+|%", spaced.casefold().replace("/", " per ")))


def column(header: str) -> Column | None:
    """Return what a column holds, or None if it is nothing that symrel takes."""
    main, *remarks = map(words, re.split(r"[(\[,]", header))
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
        if (named := _quantity(remark)) and quantity in (named, "unclear"):
            result = result._replace(quantity=named)
        elif quantity != "law" and remark not in ("", "t", "r", "f"):
            scale, time_unit = _unit(remark, header)
            result = result._replace(scale=scale, time_unit=time_unit)
    return result


def _quantity(text: str) -> str | None:
    """Match a name, or two names for one thing, as in "failure rate λ"."""
    found = (
        x for x, pattern in _QUANTITIES.items() if re.fullmatch(f"({pattern})( ({pattern}))?", text)
    )
    return next(found, None)


def _unit(text: str, header: str) -> tuple[Fraction, str | None]:
    for pattern, meaning in _SCALES.items():
        if re.fullmatch(f"(in )?({pattern})", text):
            return meaning
    for unit, pattern in _UNITS.items():
        if re.fullmatch(f"(in |(1 |failures )?per )?({pattern})( 1)?", text):
            return Fraction(1), unit
    raise ModelError(
        f"the unit in the header {header!r} is unknown; convert the column and drop it"
    )
