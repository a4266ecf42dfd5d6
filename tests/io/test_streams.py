"""Standard output and standard error, when they are pipes, files or closed."""

import errno
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import minimaxloc as ml
from minimaxloc._cli import main

# No code page has all of these letters.
NAMES = ["Łódź", "東京"]
POINTS = f"name,x,y,Ωμέγα\n{NAMES[0]},0,0,\n{NAMES[1]},6,8,\n"
# On Windows a pipe has the ANSI code page by itself. Elsewhere this gives it ASCII.
NARROW_LOCALE = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}


@pytest.fixture
def launch(save, monkeypatch):
    """Run the command in a process of its own, beside points.csv."""
    save(POINTS)
    monkeypatch.setenv("PYTHONPATH", str(Path(ml.__file__).resolve().parents[1]))
    for name in ("PYTHONIOENCODING", "PYTHONUNBUFFERED"):
        monkeypatch.delenv(name, raising=False)

    def launch(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **environment):
        return subprocess.run(
            [sys.executable, "-m", "minimaxloc", *words.split()],
            stdout=stdout,
            stderr=stderr,
            env=os.environ | NARROW_LOCALE | environment,
            timeout=60,
        )

    return launch


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


class RefusingFile(io.FileIO):
    def write(self, data):
        if self.refuses:
            raise OSError(errno.EINVAL, "Invalid argument")
        return super().write(data)

    refuses = True


def status_when_writes_give_einval(descriptor, words, monkeypatch):
    raw = RefusingFile(descriptor, "w", closefd=False)
    with io.TextIOWrapper(io.BufferedWriter(raw)) as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        status = main(words.split())
        raw.refuses = False
    return status


def test_closed_output_is_quiet_and_the_files_stand(launch, closed_pipe):
    done = launch("solve points.csv --costs costs.csv", stdout=closed_pipe)
    assert (done.returncode, done.stderr) == (141, b"")
    assert sorted(os.listdir()) == ["costs.csv", "points.csv"]


def test_help_into_a_closed_pipe_is_quiet(launch, closed_pipe):
    done = launch("solve --help", stdout=closed_pipe)
    assert (done.returncode, done.stderr) == (141, b"")


def test_a_closed_standard_error_does_not_stop_the_run(launch, closed_pipe):
    done = launch("solve points.csv --json", stderr=closed_pipe)
    assert (done.returncode, json.loads(done.stdout)["value"]) == (0, 5)


@pytest.mark.parametrize("words", ["solve absent.csv", "solve --no-such-flag"])
def test_a_closed_standard_error_keeps_the_status(launch, closed_pipe, words):
    assert launch(words, stderr=closed_pipe).returncode == 2


@pytest.mark.parametrize("words", ["solve points.csv", "solve points.csv --json", "--version"])
def test_einval_from_a_pipe_means_closed(save, closed_pipe, monkeypatch, capsys, words):
    """That is how Windows says it."""
    save(POINTS)
    assert status_when_writes_give_einval(closed_pipe, words, monkeypatch) == 141
    assert "error" not in capsys.readouterr().err


@pytest.mark.parametrize("words", ["solve points.csv", "--version"])
def test_einval_from_a_file_is_an_error(save, monkeypatch, capsys, words):
    save(POINTS)
    with open("out", "wb") as file:
        assert status_when_writes_give_einval(file.fileno(), words, monkeypatch) == 1
    assert "cannot write standard output: Invalid argument." in capsys.readouterr().err


def test_without_standard_error_notes_stay_out_of_the_json(solve, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", None)
        assert solve(POINTS, "--json").json["value"] == 5


def test_without_standard_output_only_files_can_be_written(solve, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        refused, written = solve(POINTS), solve(POINTS, "-o", "summary.txt")
    assert (refused.status, written.status) == (1, 0)
    assert "cannot write standard output: it is closed." in refused.err


def test_a_piped_summary_keeps_every_name(launch):
    summary = launch("solve points.csv").stdout.decode()
    assert [name for name in NAMES if name in summary] == NAMES


def test_redirected_notes_and_errors_keep_every_name(launch, save):
    save(POINTS + f"Nowhere,{NAMES[1]},0,\n")
    with open("log", "wb") as log:
        assert launch("solve points.csv --json --skip-bad-rows", stderr=log).returncode == 0
    assert "Ωμέγα" in Path("log").read_text("utf-8")
    assert f'"{NAMES[1]}" is not a number' in launch("solve points.csv").stderr.decode()


@pytest.mark.parametrize(
    ("setting", "shown"),
    [("cp1250", ["Łódź", "??"]), ("utf-16", NAMES), ("ascii:backslashreplace", [r"\u6771\u4eac"])],
)
def test_pythonioencoding_is_respected(launch, setting, shown):
    done = launch("solve points.csv", PYTHONIOENCODING=setting)
    summary = done.stdout.decode(setting.partition(":")[0])
    assert [name for name in shown if f"{name} (line" in summary] == shown
    assert "\ufeff" not in summary


def test_a_terminal_keeps_its_encoding(save, monkeypatch):
    class Terminal(io.BytesIO):
        def isatty(self):
            return True

    terminal = io.TextIOWrapper(Terminal(), "cp1250")
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    monkeypatch.setattr(sys, "stdout", terminal)
    assert main(["solve", save(POINTS)]) == 0
    assert "Łódź".encode("cp1250") in terminal.buffer.getvalue()


@pytest.mark.parametrize(
    ("stream", "mode", "words"),
    [
        ("stdin", "r", "solve - --costs points.csv"),
        ("stdout", "a", "solve other.csv --costs points.csv"),
        ("stdout", "a", "solve points.csv"),
    ],
)
def test_a_redirected_file_is_not_overwritten(save, monkeypatch, stream, mode, words):
    save(POINTS)
    before = Path("points.csv").read_bytes()
    Path("other.csv").write_bytes(before)
    with open("points.csv", mode, encoding="utf-8") as file, monkeypatch.context() as patch:
        patch.setattr(sys, stream, file)
        assert main(words.split()) == 2
    assert Path("points.csv").read_bytes() == before


def test_unbuffered_output_is_written_without_a_seek(launch):
    """A pipe on Windows may refuse one. In a file, it would skip what should be written over."""
    Path("out.json").write_bytes(b"old")
    with open("out.json", "r+b") as file:
        assert launch("solve points.csv --json", file, PYTHONUNBUFFERED="1").returncode == 0
    assert json.loads(Path("out.json").read_bytes())["value"] == pytest.approx(5)
