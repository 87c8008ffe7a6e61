"""The public fault trees: read, probability and all Birnbaum values, beside the scram process."""

import csv
import math
import os
import re
import subprocess
import tempfile
from pathlib import Path

from timing import header, in_own_process, row, timed

import symrel as sr

HARD = ("das9701", "nus9601")
FOUR_GIGABYTES = 4 << 30


def path_of(tree):
    return Path(os.environ["SYMREL_MODELS"], "aralia", f"{tree}.xml")


def expected():
    with path_of("").with_name("expected.csv").open() as file:
        return {line["tree"]: line for line in csv.DictReader(file)}


def solve(tree):
    system = sr.read(path_of(tree))
    return system.unreliability(), dict(sr.birnbaum(system))


def check(line, Q, B):
    assert math.isclose(Q, float(line["top_probability"]), rel_tol=1e-9)
    assert math.isclose(B[line["event"]], float(line["birnbaum_of_event"]), rel_tol=1e-9)


def scram(tree):
    """Return the probability and the peak MB."""
    options = ["--bdd", "--probability", "true", "--importance", "true", "--limit-order", "1"]
    with tempfile.TemporaryDirectory() as folder:
        report, peak = Path(folder, "report.xml"), Path(folder, "peak")
        # A child's own count of its memory would include this process's.
        command = ["time", "-f", "%M", "-o", peak, "scram", *options, path_of(tree), "-o", report]
        subprocess.run(command, check=True)
        Q = float(re.search(r'probability="([^"]+)"', report.read_text())[1])
        return Q, int(peak.read_text()) / 1024


def report():
    header("Tree", "symrel, s", "scram, s", "Times faster", "symrel, MB", "scram, MB")
    ours = theirs = 0.0
    for tree, line in expected().items():
        if tree not in HARD:
            our_time, (Q, B) = timed(lambda tree=tree: solve(tree), runs=3)
            their_time, (their_Q, their_peak) = timed(lambda tree=tree: scram(tree), runs=3)
            check(line, Q, B)
            assert math.isclose(Q, their_Q, rel_tol=1e-5)
            peak = in_own_process(solve, tree)[1]
            row(tree, our_time, their_time, their_time / our_time, peak, their_peak)
            ours, theirs = ours + our_time, theirs + their_time
    row("**All**", ours, theirs, theirs / ours, "", "")


def refusal(tree):
    try:
        return solve(tree)
    except sr.TooLarge as error:
        return str(error)


def enclosure(tree):
    return tuple(sr.truncated_bounds(sr.read(path_of(tree))))


def report_hard():
    header("Tree, under a 4 GB cap", "Seconds", "Peak MB", "Outcome")
    seconds, peak, _, (Q, B) = in_own_process(solve, "das9701", cap=FOUR_GIGABYTES)
    check(expected()["das9701"], Q, B)
    row("das9701", seconds, peak, f"Q = {Q:.9g}")
    seconds, peak, _, outcome = in_own_process(refusal, "nus9601", cap=FOUR_GIGABYTES)
    row(
        "nus9601",
        seconds,
        peak,
        "`TooLarge`" if isinstance(outcome, str) else f"Q = {outcome[0]:.9g}",
    )
    seconds, peak, _, (low, high) = in_own_process(enclosure, "nus9601", cap=FOUR_GIGABYTES)
    row("nus9601, `truncated_bounds`", seconds, peak, f"{low:.6g} ≤ Q ≤ {high:.6g}")
