"""Standard input, standard output and pipes serve wherever a file does."""

import io
import json
import os
from pathlib import Path

import pytest

POINTS = "x,y\n0,0\n1,0\n5,0\n"
THIN = ("thin", "in.csv", "--distance", "2")
on_posix = pytest.mark.skipif(os.name != "posix", reason="it has no /dev")


@pytest.fixture
def run(run_aloof, monkeypatch):
    def run(*words, stdin=""):
        Path("in.csv").write_text(POINTS)
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        return run_aloof(*words)

    return run


@pytest.mark.parametrize(
    "command",
    [
        "thin - --distance 2 --drop -",
        "thin in.csv --distance 2 --keep - --drop -",
        "schedule - --weight -",
        "prune - --samples -",
        "prune in.csv - --prefer -",
        "check - -",
    ],
)
def test_standard_input_is_read_once(run, command):
    ran = run(*command.split(), stdin=POINTS)
    assert ran.status == 2
    assert "only one file" in ran.err


@pytest.mark.parametrize("listed", ["1\n", "x,y\n1,0\n"])
def test_rows_to_keep_on_standard_input(run, listed):
    ran = run(*THIN, "--keep", "-", "--json", stdin=listed)
    assert json.loads(ran.out)["vertices"] == [1, 2]


@on_posix
def test_rows_to_keep_in_a_pipe(run):
    reading, writing = os.pipe()
    with open(reading):
        with open(writing, "w") as file:
            file.write("x,y\n1,0\n")
        ran = run(*THIN, "--keep", f"/dev/fd/{reading}", "--json")
    assert json.loads(ran.out)["vertices"] == [1, 2]


def test_dropped_rows_have_standard_output_to_themselves(run):
    assert run(*THIN, "--dropped", "/dev/stdout").out == run(*THIN, "--dropped", "-").out != ""
    assert "a place of their own" in run(*THIN, "-o", "-", "--dropped", "/dev/stdout").err
