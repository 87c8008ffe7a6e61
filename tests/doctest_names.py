"""A pytest plugin that gives the examples in docstrings the names that a user would import."""

import matplotlib
import pytest
import sympy
from matplotlib import pyplot

import symrel
from symrel.catalogue import RECORDS

matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def _names_for_examples(doctest_namespace):
    doctest_namespace.update(sr=symrel, sympy=sympy)
    yield
    pyplot.close("all")
    # A measure that an example defines must not appear in the reports of later tests.
    for name, record in list(RECORDS.items()):
        if not record.function.__module__.startswith("symrel."):
            del RECORDS[name]
