"""A short round of the fuzzer, and the hostile inputs that once caused a failure."""

import pytest
from fuzz import readers
from graph_files import load

from aloof.io import limits
from aloof.io.tables.graphs import pairs

pytestmark = pytest.mark.native


def test_damaged_files_give_a_graph_or_an_error(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "memory", lambda: 2**22)
    assert list(readers.findings(600, "tests", tmp_path)) == []


def test_the_fuzzer_sees_a_fault(tmp_path, monkeypatch):
    monkeypatch.setattr(pairs, "read", lambda *_: [][0])
    assert any("IndexError" in where for where, _ in readers.findings(40, "tests", tmp_path))


def test_a_long_run_of_digits_is_a_name():
    # One took quadratic time in a regular expression, and int() refuses the other.
    for name in ("9" * 100_000 + "x", "9" * 5000):
        assert load(f"a,{name},1\nb,c,1\n").vertices == (name, "a", "b", "c")
