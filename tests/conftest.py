import os
from pathlib import Path

import pytest

import symrel as sr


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
