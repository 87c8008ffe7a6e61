"""Write docs/catalogue.md from the measures' records. Run it after adding or changing a measure."""

from pathlib import Path

import symrel as sr
from symrel.catalogue import Needs, all_measures

PAGE = Path(__file__).parents[1] / "docs" / "catalogue.md"
OTHER_MODELS = (sr.Multilinear, sr.SurvivalSignature, sr.KOutOfN)
CONDITIONS = {
    Needs.MONOTONE: "coherent",
    Needs.EXACT: "no `rare_event()`",
    Needs.LAWS: "lifetime laws",
}
OPENING = """\
# Catalogue of measures

`tests/measure_table.py` writes this page from the measures' own records. [Measures](measures.md)
says in words what each one means.

Every measure takes a `System`. The table names the other models that it takes:

- A `Multilinear` stands for Q, or for h if all its symbols are p's. It counts as coherent if its Q
  rises with each q, from 0 to 1.
- A `SurvivalSignature` has a row for each type, which holds the sum over the type's members.
- A `KOutOfN`, which is `k_of_n` with a symbol for k or n, gives the value of one component.

| Measure | Definition | Also takes | Needs | Source |
|---|---|---|---|---|
"""


def row(record):
    models = [x.__name__ for x in OTHER_MODELS if not any(n in record.needs for n in x.lacks)]
    # A bar would end the cell.
    definition = record.definition.replace("|", r"\vert ")
    if "&" in definition or r"\\" in definition:
        definition = rf"\begin{{aligned}} {definition} \end{{aligned}}"
    cells = (
        f"`{record.name}`",
        f"$`{definition}`$",
        ", ".join(models),
        ", ".join(text for need, text in CONDITIONS.items() if need in record.needs),
        record.source.replace("``", "`"),
    )
    return "| " + " | ".join(cells) + " |\n"


def page():
    return OPENING + "".join(row(record) for _, record in sorted(all_measures().items()))


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
