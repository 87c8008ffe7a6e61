import os
from pathlib import Path

import pytest

import symrel as sr

# A test that asks for one of these fixtures reads a public model or runs another program.
SLOW_FIXTURES = {"models", "modules", "pdflatex", "scram"}


@pytest.hookimpl(tryfirst=True)  # Before -m looks at the marks.
def pytest_collection_modifyitems(items):
    for item in items:
        if SLOW_FIXTURES.intersection(getattr(item, "fixturenames", ())):
            item.add_marker(pytest.mark.slow)


@pytest.fixture
def models():
    """The folder of the public models."""
    if not os.environ.get("SYMREL_MODELS"):
        pytest.skip("SYMREL_MODELS is unset, so the public models cannot be found")
    return Path(os.environ["SYMREL_MODELS"])


@pytest.fixture
def limit(monkeypatch):
    """Lower some limits for one test."""

    def lower(**values):
        for name, value in values.items():
            monkeypatch.setattr(sr.limits, name, value)

    return lower
