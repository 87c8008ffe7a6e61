import re
import shutil
import subprocess

import gallery
import pytest
import sympy
from IPython.core.interactiveshell import InteractiveShell
from systems import AWKWARD_NAMES, bridge, grid, k_of, plant, turbine

import symrel as sr
from symrel.display import notebook

PREAMBLE = r"\documentclass{article}\usepackage{amsmath,amssymb,booktabs,longtable}\begin{document}"


@pytest.fixture
def pdflatex(tmp_path):
    """Compile a document, check that nothing passes the margin, and return its text."""
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("pdflatex or pdftotext is not installed")

    def compiled(document):
        (tmp_path / "test.tex").write_text(document, encoding="utf-8")
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "test.tex"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
        log = done.stdout.decode(errors="replace")
        assert done.returncode == 0, log[-1500:]
        assert re.findall(r"Overfull.*", log) == []
        return subprocess.check_output(["pdftotext", "test.pdf", "-"], cwd=tmp_path).decode()

    return compiled


def test_every_kind_of_result_compiles_within_the_margins(pdflatex):
    assert len(grid(3, 3).reliability().args) == 93
    text = pdflatex("\n\n".join([PREAMBLE, *map(sr.latex, gallery.results()), r"\end{document}"]))
    for name in ("mechanical", "R&D 50%", "A #2", "{2}"):
        assert name in text


@pytest.mark.parametrize(
    "system",
    [
        bridge(),
        bridge().given(q=sr.Between(0.1, 0.2)),
        bridge().given(lifetime=sr.Exponential),
        turbine().given(t=2000),
        plant().given(q=0.01),
        sr.parallel(*AWKWARD_NAMES).given(p="0.9").rare_event(),
        turbine(),
        sr.examples.residual_heat_removal().symbolic().given(q=0.01),
        sr.series("Wiązka", "Þór", "p ≥ 2").given(q=0.1),
        grid(4, 4),
        sr.fails_when(True),
    ],
    ids=repr,
)
def test_reports(pdflatex, tmp_path, system):
    document = sr.report(system, tmp_path / "report.tex", title="R&D 50%")
    assert (tmp_path / "report.tex").read_text(encoding="utf-8") == document
    assert "Importance" in pdflatex(document)


def test_terms_come_by_degree_and_then_by_component():
    polynomial = sr.fails_when("x10 | x2 | x1 & ~x3").unreliability()
    assert sr.latex(polynomial, "Q", inline=True).startswith(
        "Q = q_{x2} + q_{x10} + q_{x1} p_{x3} - q_{x2} q_{x10} - q_{x1} q_{x2} p_{x3}"
    )


def test_options():
    table = sr.birnbaum(bridge().given(q=1 / 3))
    assert "$B_{i}$" in sr.latex(table)
    assert "$I^B_{i}$" in sr.latex(table, lhs="I^B")
    assert "$0.0988$" in sr.latex(table, digits=3)
    assert r"$F_{i}$" in sr.latex(sr.importance(bridge().given(q=0.1)), lhs={"fussell_vesely": "F"})
    assert "longtable" in sr.latex(sr.banzhaf(k_of(2, 40)))
    narrow, wide = (sr.latex(grid(3, 3).reliability(), width=x) for x in (40, 120))
    assert narrow.count("\n") > 2 * wide.count("\n")


@pytest.mark.parametrize("name", [*AWKWARD_NAMES, "alpha", "a_b", "B|~A", "\\input{x}", "a\nb"])
def test_a_name_has_a_symbol_of_its_own(name):
    symbol = sr.q(name)
    assert sr.latex(symbol, inline=True) == sympy.latex(symbol)
    assert sr.Table({symbol: 1})[name] == 1
    assert r"\input" not in sympy.latex(symbol)


def test_a_huge_result_shows_its_head():
    shell = InteractiveShell.instance()
    notebook.install()
    large = k_of(7, 14)
    for result, remark in [
        (large.reliability(), "9,808 more terms"),
        (large.reliability("factored"), "cdots"),
        (sr.birnbaum(large), "more terms"),
        (k_of(20, 40).minimal_cuts(), "more"),
        (sr.birnbaum(k_of(1, 500).given(q=0.5)), "436 more rows"),
    ]:
        shown = shell.display_formatter.format(result)[0]
        assert remark in shown["text/latex"]
        assert max(map(len, shown.values())) < 60_000
    other = sympy.Symbol("x") + 1
    assert shell.display_formatter.format(other)[0]["text/latex"] == other._repr_latex_()
    InteractiveShell.clear_instance()


def test_a_table_is_a_mapping():
    table = sr.birnbaum(sr.series("A", sr.parallel(2, 10)))
    assert table._ipython_key_completions_() == list(table) == ["2", "10", "A"]
    assert table.factor()[2] == -sr.p("A") * (sr.p(10) - 1)
    numbers = table.subs({sr.p("A"): "0.9", "p_2": "0.8", sr.p(10): "0.7"})
    assert list(numbers.ranked()) == ["A", "2", "10"]
    assert numbers.evalf().to_pandas()["A"] == pytest.approx(0.94)
    assert table.get("B") is None


def test_the_digits_shown_are_true():
    shares = sr.shapley(bridge())
    assert repr(shares.evalf(3)).split()[2:6] == ["1", "0.233", "2", "0.233"]
    assert "0.233333333333\n" in repr(shares.evalf(12))
    assert "$0.0667$" in sr.latex(shares.evalf(3))
    assert sr.latex(sr.parallel(1, 2).given(q=1e-4).reliability(), inline=True) == "0.99999999"


def test_each_named_part_is_defined_once():
    first, second, third, fourth = AWKWARD_NAMES
    text = sr.latex(sr.importance(sr.series(first, sr.parallel(second, third), fourth)))
    defined = re.findall(r"([NMS]_\{\d+\}) &=", text)
    assert len(defined) == len(set(defined)) > 1


def test_products_with_exponentials():
    a, decay = sympy.Symbol("a"), sympy.exp(-sr.t)
    for expr, text in [
        (-2 * decay * (1 + a) / (3 * a), r"- \frac{2 \left(1 + a\right) e^{-t}}{3 a}"),
        (3 * 2**a, r"3 \cdot 2^{a}"),
        (decay / (1 + a), r"\frac{e^{-t}}{1 + a}"),
    ]:
        assert sr.latex(expr, inline=True) == text
