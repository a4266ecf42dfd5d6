"""Fixtures that run the command line, or only its readers, in this process."""

import json
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

import pytest

from minimaxloc._cli import main
from minimaxloc._cli.arguments import parse_arguments
from minimaxloc._io.read.reading import read_dataset
from minimaxloc._terminal import Progress


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def save(tmp_path, monkeypatch):
    """Work in an empty folder, and return a function that saves text or bytes there."""
    monkeypatch.chdir(tmp_path)

    def save(content, name="points.csv"):
        if isinstance(content, Path):
            return str(content)
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return save


@pytest.fixture
def read(save):
    """Read some content, or a path, as `minimaxloc solve` would with these flags."""

    def read(content, *flags):
        arguments = parse_arguments(["solve", save(content), *flags])
        data = read_dataset(arguments.path, arguments.reading, Progress())
        problems = [
            SimpleNamespace(label=label, rows=problem.rows, **problem.demand._asdict())
            for i, label in enumerate(data.labels or [None])
            for problem in [data.part(i, i + 1)]
        ]
        return SimpleNamespace(table=data.table, names=data.names, problems=problems)

    return read


@pytest.fixture
def run(capsys):
    def run(*words):
        status = main(words)
        return Run(status, *capsys.readouterr())

    return run


@pytest.fixture
def solve(run, save):
    return lambda content, *flags: run("solve", save(content), *flags)
