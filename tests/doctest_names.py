"""A pytest plugin that gives the examples in docstrings the names that a user would import."""

import matplotlib
import pytest
import sympy
from matplotlib import pyplot

import symrel

matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def _names_for_examples(doctest_namespace):
    doctest_namespace.update(sr=symrel, sympy=sympy)
    yield
    pyplot.close("all")
