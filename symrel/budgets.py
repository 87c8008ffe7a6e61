"""The sizes past which symrel raises ``TooLarge`` rather than exhaust the machine."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

_FEWER_TERMS: ContextVar[float] = ContextVar("fewer_terms", default=math.inf)


@dataclass(slots=True)
class Limits:
    """The limits in force. Assign to an attribute of ``symrel.limits`` to change one.

    Attributes
    ----------
    terms
        Terms in one formula or one Taylor expansion.
    nodes
        Nodes alive while one decision diagram is built.
    sets
        Cut sets, path sets or prime implicants listed one by one.
    components
        Components in one system.
    file_size
        Bytes in one file, or in one workbook once it is unpacked.
    nesting
        Brackets in a formula, or elements in a file, inside one another.
    """

    terms: int = 100_000
    nodes: int = 1 << 25
    sets: int = 1_000_000
    components: int = 100_000
    file_size: int = 100_000_000
    nesting: int = 50_000

    @property
    def _terms_here(self) -> int:
        """The limit on terms, as ``terms_at_most`` has tightened it."""
        return int(min(self.terms, _FEWER_TERMS.get()))

    @property
    def _python_nodes(self) -> int:
        """A node held in Python objects takes about eight times the memory of a native one."""
        return self.nodes // 8


limits = Limits()


@contextmanager
def terms_at_most(count: int) -> Iterator[None]:
    """Give up on long polynomials sooner, in this thread alone."""
    token = _FEWER_TERMS.set(count)
    try:
        yield
    finally:
        _FEWER_TERMS.reset(token)
