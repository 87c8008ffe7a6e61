"""The type variables that several modules use."""

from collections.abc import Hashable
from typing import TypeVar

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)
"""The key of a result."""
