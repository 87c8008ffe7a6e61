"""Each parser reads back what is printed, and meets damage with a result or a SymrelError."""

import contextlib
import csv
import io
import random
import re
from fractions import Fraction

import pytest
from oracle import Case

import symrel as sr

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

NAMES = ["E", "I", "S", "N", "Q", "lambda", "True", "0", "pump A", "or", "x'", "a,b", "#1", "é"]
PIECES = [*"\"'<>/=;,()&|~#%-.e09 \n\t\0é", "", "1e999", "1e-999", "atleast", "nan", "9" * 5000]


def as_formula(cuts, _):
    return " | ".join(" & ".join("'" + x.replace("'", "''") + "'" for x in cut) for cut in cuts)


def as_galileo(cuts, q):
    lines = ["toplevel top;", "top or " + " ".join(f"cut{n}" for n in range(len(cuts))) + ";"]
    lines += [f"cut{n} and " + " ".join(f'"{x}"' for x in cut) + ";" for n, cut in enumerate(cuts)]
    return "\n".join(lines + [f'"{name}" prob={x};' for name, x in q.items()])


def as_csv(rows, separator):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=csv.QUOTE_ALL).writerows(rows)
    return text.getvalue()


def printed(seed, path):
    """Return a system, and for each parser its text and a function that reads such text."""
    rng = random.Random(seed)
    cuts = [rng.sample(NAMES, rng.randint(1, 3)) for _ in range(rng.randint(1, 5))]
    plain = sr.from_cuts(cuts)
    q = {name: Fraction(rng.randint(0, 8), 8) for name in plain.components}
    sr.write(plain.given(q=q), path)

    def from_file(read):
        def parse(text):
            path.write_text(text, encoding="utf-8", newline="")
            return read()

        return parse

    table = as_csv([["name", "q"], *((i, float(x)) for i, x in q.items())], rng.choice(",;\t"))
    return plain.given(q=q), [
        (as_formula(cuts, q), lambda text: sr.fails_when(text).given(q=q)),
        (path.read_text(encoding="utf-8"), from_file(lambda: sr.read(path, exact=True))),
        (as_galileo(cuts, q), from_file(lambda: sr.read(path, format="galileo", exact=True))),
        (as_csv(cuts, ","), from_file(lambda: sr.read(path, format="cuts").given(q=q))),
        (table, from_file(lambda: plain.given(**sr.read_data(path, exact=True)))),
    ]


def mutated(text, rng):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(text) + 1)
        words = re.findall(r"<[^>]*>|\S+", text) or [""]
        piece = rng.choice(PIECES if rng.random() < 0.6 else words)
        text = text[:start] + piece + text[start + rng.choice([0, 1, 1, 9]) :]
    return text


@pytest.mark.parametrize("seed", range(30))
def test_printing_and_parsing_round_trips(seed, tmp_path):
    system, parsers = printed(seed, tmp_path / "model.xml")
    for text, parse in parsers:
        assert parse(text).failure == system.failure
        assert parse(text).unreliability() == system.unreliability()


@pytest.mark.parametrize("seed", range(20))
def test_damaged_input(seed, tmp_path):
    rng, outcomes = random.Random(seed), []
    parsers = [*printed(seed, tmp_path / "model.xml")[1], (Case(seed).text, sr.fails_when)]
    for text, parse in parsers * 25:
        with contextlib.suppress(sr.SymrelError):
            outcomes.append(parse(mutated(text, rng)).given(q=0.5).unreliability())
    assert 0 < len(outcomes) < 25 * len(parsers)
    assert all(0 <= Q <= 1 for Q in outcomes)


@pytest.mark.parametrize("name", ["common_cause", "HIPPS", "SmallTree", "three_motor"])
def test_damaged_public_models(models, name, tmp_path):
    """Whole elements and values are swapped, so that the XML mostly stays well-formed."""
    rng, text = random.Random(0), (models / "openpsa" / f"{name}.xml").read_text()
    kinds = [r"<[^<>]*/>", r'"[^"]*"']
    path, outcomes = tmp_path / "model.xml", []
    for _ in range(60):
        found = list(re.finditer(kind := rng.choice(kinds), text))
        place = rng.choice(found)
        others = ['"0"', '"-1"', '"1e308"', '""'] if kind == kinds[1] else ["", "<pi/>", "<and/>"]
        piece = rng.choice([rng.choice(found)[0], rng.choice(others)])
        path.write_text(text[: place.start()] + piece + text[place.end() :])
        with contextlib.suppress(sr.SymrelError):
            outcomes.append(sr.read(path).symbolic().given(q=0.5).unreliability())
            sr.read(path).unreliability()
    assert outcomes
