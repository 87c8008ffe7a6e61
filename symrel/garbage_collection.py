"""A pause for Python's garbage collector."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_LOCK = threading.RLock()
_WAS_ENABLED: list[bool] = []
"""One entry for each pause under way, in any thread. The first is the user's own setting."""


@contextmanager
def without_garbage_collection() -> Iterator[None]:
    """Pause the collector while many objects are made that form no cycles.

    It would walk through all of them again and again, so the time would grow faster than the
    work. Pauses may overlap: the user's setting comes back when the last one ends.
    """
    with _LOCK:
        _WAS_ENABLED.append(gc.isenabled())
        gc.disable()
    try:
        yield
    finally:
        with _LOCK:
            if _WAS_ENABLED.pop() and not _WAS_ENABLED:
                gc.enable()
