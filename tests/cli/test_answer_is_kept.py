"""Signals, full disks and closed terminals, met by real processes."""

import fcntl
import json
import os
import pty
import random
import resource
import signal
import subprocess
import sys
import termios
from pathlib import Path

import pytest
from brute import random_edges

import aloof
from aloof import pictures
from aloof.batch.journal import Journal
from aloof.errors import InputError

# The command, saying on a pipe of its own when the search has an answer.
ANNOUNCING = """
import contextlib, os, sys
from aloof import cli, display
pipe = int(sys.argv.pop(1))
@contextlib.contextmanager
def live(*_):
    yield lambda *_: os.write(pipe, b".") and None
display.live = live
sys.exit(cli.main())
"""
ALOOF = [sys.executable, "-m", "aloof"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
ENDLESS = ["--time-limit", "100", "--threads", "1"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = random.Random(1)
    Path("hard.txt").write_text("".join(f"v{a} v{b}\n" for a, b in random_edges(rng, 500, 0.1)))
    Path("hard.words").write_text(
        "".join({"".join(rng.choices("ACGT", k=8)) + "\n" for _ in range(600)})
    )
    Path("pairs.txt").write_text("".join(f"left{v} right{v}\n" for v in range(600)))
    Path("points.csv").write_text("x,y\n" + "".join(f"{v},0\n" for v in range(1200)))


@pytest.fixture
def searching():
    """Starts the command, and returns it once its search has an answer."""
    started = []

    def start(*words, ignoring=(), prepare=lambda: None, **streams):
        def set_up():
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
                signal.signal(number, signal.SIG_IGN if number in ignoring else signal.SIG_DFL)
            prepare()

        listening, announcing = os.pipe()
        command = [sys.executable, "-c", ANNOUNCING, str(announcing), *words, *ENDLESS]
        keywords = PIPES | streams
        process = subprocess.Popen(command, pass_fds=[announcing], preexec_fn=set_up, **keywords)
        started.append((process, listening))
        os.close(announcing)
        assert os.read(listening, 1)
        return process

    yield start
    for process, listening in started:
        with process:
            process.kill()
        os.close(listening)


def stored(path="result.json"):
    return aloof.Result.from_json(Path(path).read_text())


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
@pytest.mark.parametrize(
    "words", ["solve hard.txt", "prune hard.txt", "codes hard.words --distance 5"]
)
def test_a_signal_writes_the_best_answer(searching, words, number):
    process = searching(*words.split(), "-o", "result.json")
    process.send_signal(number)
    summary, _ = process.communicate()
    assert process.returncode == 128 + number and f"on {number.name}" in summary
    assert stored().stop_reason == "interrupted" and stored().value > 10


def test_further_signals_do_not_cut_the_answer_short(searching):
    process = searching("solve", "hard.txt", "-o", "result.json")
    while process.poll() is None:
        process.send_signal(signal.SIGTERM)
    assert aloof.check("hard.txt", stored())


def test_ignored_signals_stay_ignored_and_the_other_still_works(searching):
    ignored = (signal.SIGHUP, signal.SIGINT)
    process = searching("solve", "hard.txt", "-o", "result.json", ignoring=ignored)
    for number in (*ignored, signal.SIGTERM):
        process.send_signal(number)
    assert process.wait() == 143 and aloof.check("hard.txt", stored())


def test_a_closed_terminal_costs_no_file(searching):
    screen, terminal = pty.openpty()
    process = searching(
        *["prune", "hard.txt", "-o", "result.json", "--dropped", "dropped.txt"],
        stdout=terminal,
        stderr=terminal,
        start_new_session=True,
        prepare=lambda: fcntl.ioctl(1, termios.TIOCSCTTY, 0),
    )
    os.close(terminal)
    os.close(screen)
    assert process.wait() == 129
    assert len(Path("dropped.txt").read_text().splitlines()) == 1 + 500 - stored().value


def test_a_signal_ends_a_list_with_a_warning():
    with subprocess.Popen([*ALOOF, "solve", "pairs.txt", "--all", *ENDLESS], **PIPES) as process:
        assert process.stdout.readline().count(",") == 599
        process.terminate()
        _, errors = process.communicate()
    assert process.returncode == 143
    assert "the list is incomplete" in errors and errors.endswith("SIGTERM\n")


def test_a_signal_ends_a_batch_with_its_finished_lines():
    words = ["batch", "pairs.txt", "hard.txt", "-o", "-", *ENDLESS]
    with subprocess.Popen([*ALOOF, *words], **PIPES) as process:
        assert json.loads(process.stdout.readline())["value"] == 600
        process.terminate()
        _, errors = process.communicate()
    assert process.returncode == 143 and "1 still to do" in errors


def test_a_batch_counts_the_line_that_a_signal_comes_after(run_aloof, monkeypatch):
    add_result = Journal.add_result

    def add_and_signal(*arguments):
        add_result(*arguments)
        signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr(Journal, "add_result", add_and_signal)
    status, _, errors = run_aloof("batch", "pairs.txt", "-o", "out.jsonl")
    assert status == 143 and "1 solved" in errors and "still to do" not in errors
    assert json.loads(Path("out.jsonl").read_text())["value"] == 600


def test_handlers_belong_to_a_running_command_alone(run_aloof):
    def handlers():
        return [signal.getsignal(n) for n in (signal.SIGTERM, signal.SIGHUP)]

    before, during = handlers(), []
    aloof.solve("hard.txt", work_limit=1e5, progress=lambda *_: during.append(handlers()))
    assert run_aloof("solve", "pairs.txt").status == 0
    assert during[-1] == before == handlers()


def on_a_full_disk(command, unbuffered="", **streams):
    """No file may grow past 100 bytes."""
    return subprocess.run(
        command,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
        env=os.environ | {"PYTHONUNBUFFERED": unbuffered, "PYTHONDONTWRITEBYTECODE": "1"},
        **PIPES | streams,
    )


@pytest.mark.parametrize(
    ("words", "unbuffered"),
    [
        ("solve pairs.txt -o -", ""),
        ("solve pairs.txt -o -", "1"),
        ("solve pairs.txt -o /dev/stdout", "1"),
        ("solve pairs.txt --json", "1"),
        ("solve pairs.txt", ""),
        ("solve pairs.txt --all", "1"),
        ("solve --help", "1"),
        ("prune pairs.txt --dropped -", "1"),
        ("batch pairs.txt -o -", "1"),
    ],
)
def test_a_short_write_is_an_error(words, unbuffered):
    with open("out", "w") as out:
        done = on_a_full_disk([*ALOOF, *words.split()], unbuffered, stdout=out)
    assert done.returncode == 2 and done.stderr.endswith("File too large\n")
    assert "Traceback" not in done.stderr and "Exception" not in done.stderr


def test_a_short_write_is_an_error_in_python_too():
    code = "from aloof.io.output import write_text; write_text('-', 'a' * 200)"
    with open("out", "w") as out:
        done = on_a_full_disk([sys.executable, "-c", code], "1", stdout=out)
    assert "InputError: cannot write to standard output" in done.stderr


@pytest.mark.parametrize(
    "words",
    [
        "solve pairs.txt -o old.txt",
        "solve pairs.txt -o old.txt --json",
        "prune pairs.txt -o old.txt --dropped -",
        "prune pairs.txt --dropped old.txt",
        "thin points.csv --distance 1.5 -o old.txt --dropped other.txt",
        "batch pairs.txt -o new.jsonl",
    ],
)
def test_a_file_that_fails_sends_the_result_to_standard_output_once(words):
    Path("old.txt").write_text("earlier")
    done = on_a_full_disk([*ALOOF, *words.split()])
    assert done.returncode == 2 and done.stderr.endswith("went to standard output instead\n")
    assert aloof.Result.from_json(done.stdout).value == 600
    assert Path("old.txt").read_text() == "earlier" and not list(Path().glob(".aloof*"))


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_the_lesser_outputs_never_cost_the_answer(run_aloof, monkeypatch):
    def fail(*_):
        raise InputError("cannot write map.png")

    monkeypatch.setattr(pictures, "plot", fail)
    words = "thin points.csv --distance 1.5 -o kept.csv --dropped /dev/full --plot map.png"
    ran = run_aloof(*words.split())
    assert ran.status == 2 and "600 kept" in ran.out
    assert "/dev/full" in ran.err and "map.png" in ran.err and "instead" not in ran.err
    assert len(Path("kept.csv").read_text().splitlines()) == 601
    with open("/dev/full", "w") as full:
        done = subprocess.run([*ALOOF, "prune", "pairs.txt", "--json"], **PIPES | {"stderr": full})
    assert (done.returncode, json.loads(done.stdout)["value"]) == (0, 600)
