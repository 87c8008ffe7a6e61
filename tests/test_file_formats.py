"""Formats that users register."""

import subprocess
import sys

import pytest

import symrel as sr
from symrel.cli.main import main
from symrel.formats.files import FileFormat


def read_series(paths):
    return sr.series(*(name for path in paths for name in path.read_text("utf-8").split()))


@pytest.fixture
def chain():
    format = FileFormat("chain", [".Chain"], read_series, lambda x: " ".join(x.components))
    format.register()
    yield format
    format.unregister()


def test_a_registered_format_is_written_and_read(chain, tmp_path, capsys):
    sr.write(sr.series("A", "B"), tmp_path / "x.CHAIN")
    sr.write(sr.series("C"), tmp_path / "y.txt", format="chain")
    assert (tmp_path / "x.CHAIN").read_text() == "A B"
    assert sr.read(tmp_path / "x.CHAIN", tmp_path / "y.txt").components == ("A", "B", "C")
    assert main([str(tmp_path / "y.txt"), "--input-format", "chain", "--q", "0.125"]) == 0
    assert "0.125" in capsys.readouterr().out
    chain.unregister()
    with pytest.raises(sr.ModelError, match=r"the format 'cuts' or 'paths'$"):
        sr.read(tmp_path / "x.CHAIN")


def test_errors_list_the_registered_formats(chain, tmp_path):
    (path := tmp_path / "x.txt").write_text("A B")
    (tmp_path / "latin.chain").write_bytes(b"\xe9")
    for call, message in [
        (lambda: sr.read(path), "say what .* 'chain'"),
        (lambda: sr.read(path, format="chains"), "one of .*'chain'"),
        (lambda: sr.read(path, format="chain", top="G"), "top= is for .*'galileo', 'openpsa'"),
        (lambda: sr.read(path, format="galileo", symbolic=True), "symbolic= is for .*'openpsa'"),
        (lambda: sr.read(tmp_path / "missing.chain"), "cannot read .*missing"),
        (lambda: sr.read(tmp_path / "latin.chain"), "cannot read .*latin"),
        (lambda: sr.write(sr.series(1), tmp_path / "x.dft"), r"only read.*\.xml.*\.Chain"),
    ]:
        with pytest.raises(sr.ModelError, match=message):
            call()


def test_a_reader_gets_the_options_that_it_names(chain, tmp_path):
    (path := tmp_path / "x").write_text("chain")
    FileFormat("chain", [], lambda _, top: sr.series(top), recognises="chain".__eq__).register()
    assert sr.read(path, top=7, exact=True).components == ("7",)


def test_xml_that_mentions_toplevel_is_not_galileo(tmp_path):
    sr.write(sr.series("toplevel", "B"), tmp_path / "model")
    assert sr.read(tmp_path / "model").components == ("B", "toplevel")


@pytest.mark.parametrize("suffixes", [".chain", ["chain"], [".a.b"], [""], [3]])
def test_bad_suffixes_are_refused(suffixes):
    with pytest.raises(sr.ModelError, match="suffix"):
        FileFormat("chain", suffixes, read_series).register()


def test_a_new_file_in_the_package_is_found(tmp_path):
    (tmp_path / "single.py").write_text(
        "import symrel as sr\nfrom symrel.formats.files import FileFormat\n"
        "FileFormat('single', ['.one'], lambda paths: sr.series(paths[0].stem)).register()"
    )
    code = (
        f"import symrel.formats; symrel.formats.__path__.append({str(tmp_path)!r}); "
        "assert symrel.read('pump.one').components == ('pump',)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
