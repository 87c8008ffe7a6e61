import csv
import io
import json
import subprocess
import sys

import pytest

from symrel.cli.main import main

TREE = ["--fails-when", "A & B | ~A & C"]


@pytest.fixture
def run(capsys):
    def printed(*arguments, status=0):
        assert main([str(argument) for argument in arguments]) == status
        out, err = capsys.readouterr()
        if status:
            assert out == ""
            assert err.count("\n") == 1
        return err if status else out

    return printed


def test_text_has_the_polynomial_the_probability_and_the_table(run):
    lines = run(*TREE, "--q", "0.1", "--q", "C=0.02").splitlines()
    assert lines[0] == "A non-coherent system of 3 components."
    assert lines[2] == "Q = q_B*(1 - (1 - q_A)*(1 - q_C)) + p_A*q_C*(1 - q_B)"
    assert lines[3] == "Q = 0.028"
    assert lines[6].split()[:2] == ["A", "0.08"]


def test_formulas_come_in_the_form_asked_for(run):
    expanded = "q_A*q_B + p_A*q_C + q_B*q_C - q_A*q_B*q_C - p_A*q_B*q_C"
    assert f"Q = {expanded}" in run(*TREE, "--form", "expanded").splitlines()
    assert json.loads(run(*TREE, "--format", "json"))["polynomial"] == expanded
    pairs = ["--fails-when", "A & B | C & D"]
    factored = json.loads(run(*pairs, "--format", "json", "--form", "factored"))
    assert factored["importance"]["birnbaum"]["A"] == "q_B*(1 - q_C*q_D)"
    assert run(*pairs, "--form", "named").count("Q_{C,D} = q_C*q_D") == 2  # For Q, and the table.
    assert "Q_{C,D} &= q_{C} q_{D}" in run(*pairs, "--form", "named", "--format", "latex")


def test_long_formulas_are_printed_whole(run):
    text = run("--fails-when", " | ".join(f"a{i} & b{i}" for i in range(90)), "--form", "factored")
    assert "..." not in text
    assert text.count("q_a89*q_b89") == 1 + 178


def test_json(run):
    report = json.loads(run(*TREE, "--q", "0.1", "--exact", "--format", "json"))
    assert report["probability"] == "1/10"
    assert report["importance"]["birnbaum"] == {"A": "0", "B": "1/10", "C": "9/10"}


def test_json_has_no_bare_infinity(run):
    report = json.loads(run("--fails-when", "A & B", "--q", "0.5", "--format", "json"))
    assert report["importance"]["risk_reduction_worth"]["A"] == "inf"


def test_csv_keeps_a_name_from_running_as_a_formula(run):
    text = run("--works-when", "'=1+1' & 'a,b'", "--p", "0.5", "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [row["component"] for row in rows] == ["'=1+1", "a,b"]
    assert [float(row["system_reliability"]) for row in rows] == [0.25, 0.25]


def test_latex(run):
    text = run(*TREE, "--q", "0.1", "--format", "latex")
    assert "Q = 0.1" in text
    assert r"\toprule" in text


def test_symbols_without_data(run):
    assert "q_B - q_C" in run(*TREE)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "give one of"),
        (["--fails-when", "A &"], "column 4"),
        ([*TREE, "--q", "1.5"], "[0, 1]"),
        ([*TREE, "--q", "D=0.5"], "'D'"),
        ([*TREE, "--q", "half"], "'half'"),
        ([*TREE, "--format", "pdf"], "--format"),
        ([*TREE, "--form", "short"], "--form"),
        (["missing.xml"], "missing.xml"),
    ],
)
def test_bad_input_gets_one_line(run, arguments, cause):
    assert cause in run(*arguments, status=2)


def test_a_limit_has_its_own_status(run, limit):
    limit(nodes=64)
    assert "limits.nodes" in run("--fails-when", f"atleast(5, {', '.join('ABCDEFGHIJ')})", status=3)


def test_a_public_tree(run, models):
    text = run(models / "aralia" / "baobab1.xml")
    assert "Q = 0.0001017080778" in text
    assert len(text.splitlines()) > 61


def test_the_module_runs():
    command = [sys.executable, "-m", "symrel", "--fails-when", "A &"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 2
    assert done.stderr.startswith("symrel: error:")
