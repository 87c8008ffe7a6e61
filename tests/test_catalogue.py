"""The record of each measure, and what reads it."""

import measure_table
import pytest
import sympy

import symrel as sr
from symrel.catalogue import all_measures
from symrel.model.evaluator import Evaluator


def test_the_manual_has_the_current_table():
    stored = measure_table.PAGE.read_text(encoding="utf-8")
    assert stored == measure_table.page(), "run python tests/measure_table.py"


@pytest.mark.parametrize("name", sorted(all_measures()))
def test_a_measure_is_exported_with_its_definition_and_source(name):
    record = all_measures()[name]
    assert getattr(sr, name) is record.function
    assert record.definition
    assert record.source


def test_a_model_may_be_passed_by_keyword():
    assert sr.birnbaum(kind="signed", system=sr.series(1, 2))[1] == sr.p(2)
    assert sr.shapley(order=1, system=sr.k_of_n(2, n=sympy.Symbol("n"))) == 1 / sympy.Symbol("n")


@pytest.mark.parametrize(
    "formula", ["A & B | C", "atleast(2, A, B, C, D)", "A & ~B | B & C", "A ^ B", "A & (B | ~B)"]
)
@pytest.mark.parametrize("form", ["expanded", "factored"])
def test_an_expression_is_monotone_when_its_system_is(formula, form):
    system = sr.fails_when(formula)
    for G in (system.unreliability(form, False), system.reliability(form, False)):
        assert sr.Multilinear(G).is_monotone == system.is_monotone


def test_an_expression_that_is_no_probability_has_no_lifetime():
    twice = sr.Multilinear(2 * sr.q("A")).given(lifetime=sr.Exponential)
    with pytest.raises(sr.ModelError, match="from 0 to 1"):
        sr.mttf(twice)


def test_irrational_coefficients_do_not_hide_that_an_expression_is_monotone():
    w = sympy.sqrt(2) / 2
    assert sr.Multilinear(w * sr.p(1) + (1 - w) * sr.p(1) * sr.p(2)).is_monotone


def test_a_definition_that_is_not_linear_is_refused_with_the_reason():
    with pytest.raises(sr.ModelError, match="linear in each"):
        Evaluator(sr.series(1, 2)).run(lambda _, point, __: {0: point["1"][0] * point["1"][1]})


def test_a_signature_cannot_tell_failure_criticality_from_repair_criticality():
    with pytest.raises(sr.ModelError, match="members of a type"):
        sr.birnbaum(sr.SurvivalSignature({(2,): 1}), kind="repair")
