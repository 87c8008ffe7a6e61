"""Importing and using symrel changes nothing for other code, even when threads overlap."""

import gc
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import mpmath
import numpy as np
import pytest

import symrel as sr
from symrel.diagram.native import FunctionSpace
from symrel.diagram.native_thread import run_on_own_thread
from symrel.garbage_collection import without_garbage_collection

SESSION = """
import decimal, gc, os, random, signal, sys, threading, warnings
import mpmath, numpy as np, sympy
from sympy.core.parameters import global_parameters
from sympy.printing.printer import Printer

def settings():
    stack_size = threading.stack_size(1 << 20)
    return {
        "recursion limit": sys.getrecursionlimit(),
        "digits of an int": sys.get_int_max_str_digits(),
        "display hook": sys.displayhook,
        "Ctrl-C": signal.getsignal(signal.SIGINT),
        "garbage collector": (gc.isenabled(), gc.get_threshold()),
        "stack size": stack_size,
        "environment": dict(os.environ),
        "warnings": list(warnings.filters),
        "decimal": repr(decimal.getcontext()),
        "random": random.getstate(),
        "mpmath": (mpmath.mp.prec, mpmath.mp.pretty),
        "NumPy errors": np.geterr(),
        "NumPy printing": np.get_printoptions(),
        "NumPy random": np.random.get_state()[1].tolist(),
        "SymPy evaluation": dict(vars(global_parameters)),
        "SymPy printing": dict(Printer._global_settings),
    }

os.environ.pop("OXIDD_STACK_SIZE", None)  # In case it was inherited.
mpmath.mp.dps = 23
threading.stack_size(1 << 20)
before = settings()

import symrel as sr

ring = sr.fails_when(" | ".join(f"x{i} & x{(i + 1) % 14}" for i in range(14)))
for q in (0.1, "1/10", mpmath.mpf("0.1"), np.array([1e-200, 0.5]), sympy.Symbol("q")):
    sr.latex(sr.birnbaum(ring.given(q=q)))
list(ring.minimal_cuts())
pair = sr.parallel("A", "B")
sr.mttf(pair.given(lifetime=sr.Weibull(scale=2.0, shape=1.5)))
sr.leading_terms(pair)
sr.as_function([sr.q("A"), sr.q("B")], pair.in_form("named").unreliability())(0.1, np.ones(2))
print([name for name, value in settings().items() if value != before[name]])
"""


def test_a_session_leaves_the_settings_of_the_process_alone():
    run = subprocess.run([sys.executable, "-c", SESSION], capture_output=True, text=True)
    assert run.stdout.strip() == "[]", run.stderr


@contextmanager
def held_in_a_thread(context):
    """Keep another thread inside a context for as long as the block lasts."""
    entered, may_leave = threading.Event(), threading.Event()

    def hold():
        with context:
            entered.set()
            may_leave.wait()

    thread = threading.Thread(target=hold)
    thread.start()
    try:
        assert entered.wait(30)
        yield
    finally:
        may_leave.set()
        thread.join()


def in_threads(job, count=4):
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(lambda _: job(), range(count)))


@pytest.mark.parametrize("is_enabled", [True, False])
def test_the_collector_is_as_the_user_set_it_once_the_last_pause_ends(is_enabled):
    (gc.enable if is_enabled else gc.disable)()
    try:
        second = without_garbage_collection()
        with held_in_a_thread(without_garbage_collection()):
            second.__enter__()
        is_paused_still = not gc.isenabled()
        second.__exit__(None, None, None)
        assert is_paused_still
        assert gc.isenabled() == is_enabled
    finally:
        gc.enable()


def test_the_collector_comes_back_after_an_error():
    with sr.limits(terms=2), pytest.raises(sr.TooLarge):
        sr.series(*"ABCDEF").unreliability(form="expanded")
    assert gc.isenabled()


@pytest.mark.parametrize("size", [0, 1 << 20, 1 << 25])
def test_the_stack_size_is_as_the_user_set_it_after_threads_overlap(size, monkeypatch):
    start = threading.Thread.start

    def slow_start(thread):
        start(thread)
        time.sleep(0.02 if thread.name == "symrel" else 0)

    monkeypatch.setattr(threading.Thread, "start", slow_start)
    usual = threading.stack_size(size)
    try:
        assert in_threads(lambda: run_on_own_thread(lambda: 7, lambda: None)) == [7] * 4
    finally:
        found = threading.stack_size(usual)
    assert found == size


@pytest.mark.parametrize("size", [None, "33554432"])
def test_the_environment_is_as_the_user_set_it(size, monkeypatch):
    monkeypatch.delenv("OXIDD_STACK_SIZE", raising=False)
    if size:
        monkeypatch.setenv("OXIDD_STACK_SIZE", size)
    in_threads(lambda: FunctionSpace(3, 100).levels)
    assert os.environ.get("OXIDD_STACK_SIZE") == size


def test_mpmath_keeps_its_precision_after_threads_overlap():
    system = sr.series("A").given(lifetime=sr.Gamma(shape=2.5, scale=1.0))
    system = system.given(t=np.linspace(0.1, 5, 100))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with mpmath.workdps(17):
            for _ in range(4):
                in_threads(system.reliability)
                assert mpmath.mp.dps == 17
    finally:
        sys.setswitchinterval(interval)


def test_blocks_of_limits_nest():
    usual = repr(sr.limits)
    with sr.limits(terms=10, sets=5):
        with sr.limits(terms=20):
            assert (sr.limits.terms, sr.limits.sets) == (20, 5)
        assert (sr.limits.terms, sr.limits.sets) == (10, 5)
    assert repr(sr.limits) == usual


def test_a_limit_binds_in_its_block_and_ends_with_an_error():
    system = sr.series(*"ABCDEF")
    with pytest.raises(sr.TooLarge, match=r"limits\.terms = 10\b"), sr.limits(terms=10):
        system.unreliability(form="expanded")
    assert len(system.unreliability(form="expanded").args) == 63


def test_a_block_of_limits_holds_for_its_own_thread_alone():
    usual = sr.limits.terms
    with held_in_a_thread(sr.limits(terms=10)):
        assert sr.limits.terms == usual
    with sr.limits(nodes=123):  # The thread that builds diagrams works for its caller.
        assert run_on_own_thread(lambda: sr.limits.nodes, lambda: None) == 123


def test_an_assignment_in_a_block_lasts_unless_the_block_set_that_limit(limit):
    limit(terms=1_000, sets=1_000)
    with sr.limits(terms=10):
        sr.limits.terms = sr.limits.sets = 20
        assert sr.limits.terms == 20
    assert (sr.limits.terms, sr.limits.sets) == (1_000, 20)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"term": 10}, "no limit 'term'; choose from terms"),
        *(({"terms": x}, "positive number") for x in (0, -1, True, "10", None, float("nan"))),
    ],
)
def test_a_wrong_limit_is_refused_and_changes_nothing(values, message):
    usual = repr(sr.limits)
    with pytest.raises(sr.ModelError, match=message), sr.limits(sets=5, **values):
        pass
    assert repr(sr.limits) == usual
