"""The public Aralia fault trees."""

import csv

import pytest

import symrel as sr
from symrel.cli.main import main

TREES = """
    baobab1 baobab2 cea9601 chinese das9201 das9204 das9207 das9209 das9601 edf9201 edf9202
    edf9204 edf9206 edfpa14b edfpa14q edfpa15p elf9601 isp9602 isp9605 jbd9601
"""


@pytest.mark.parametrize("name", TREES.split())
def test_probability_birnbaum_and_cut_sets(models, name):
    with (models / "aralia" / "expected.csv").open() as file:
        (row,) = (row for row in csv.DictReader(file) if row["tree"] == name)
    tree = sr.read(models / "aralia" / f"{name}.xml")
    assert len(tree.components) == int(row["events"])
    assert tree.unreliability() == pytest.approx(float(row["top_probability"]), rel=1e-10, abs=0)
    expected = float(row["birnbaum_of_event"])
    assert sr.birnbaum(tree)[row["event"]] == pytest.approx(expected, rel=1e-10, abs=0)
    if row["minimal_cut_sets"]:
        assert tree.minimal_cuts().count() == int(row["minimal_cut_sets"])


def test_report_on_baobab1(models, capsys):
    assert main([str(models / "aralia" / "baobab1.xml")]) == 0
    report = capsys.readouterr().out
    assert "Q = 0.0001017080778" in report
    assert any(line.split()[:2] == ["e14", "0.010117"] for line in report.splitlines())
