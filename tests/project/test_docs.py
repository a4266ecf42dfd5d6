"""Every example in the docs and the docstrings runs, and prints what it shows."""

import doctest
import importlib
import pkgutil
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import minimaxloc as ml

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "examples/README.md"]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=[page.name for page in pages])


@pytest.fixture
def as_in_a_clone(tmp_path, monkeypatch):
    for extra in (
        "bokeh",
        "dask.array",
        "geopandas",
        "highspy",
        "matplotlib",
        "osmnx",
        "pyproj",
        "sklearn",
    ):
        pytest.importorskip(extra)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setenv("PYTHONPATH", str(Path(ml.__file__).parents[1]))
    monkeypatch.chdir(tmp_path)


@pages_with("pycon")
def test_python_examples(page, as_in_a_clone):
    text = "\n".join(blocks(page, "pycon"))
    test = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    result = doctest.DocTestRunner(optionflags=FLAGS).run(test)
    assert result.attempted > 0
    assert result.failed == 0


@pages_with("console")
def test_command_examples(page, as_in_a_clone):
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.M)[1:]:
        command, shown = example.split("\n", 1)
        program, *arguments = shlex.split(command)
        start = {"minimaxloc": ["-m", "minimaxloc"], "python": []}[program]
        result = subprocess.run([sys.executable, *start, *arguments], capture_output=True)
        printed = result.stdout.decode()
        assert result.returncode == 0, result.stderr
        assert doctest.OutputChecker().check_output(shown, printed, FLAGS), printed


def test_no_python_example_escapes_the_tests():
    assert [page.name for page in PAGES if blocks(page, "(?:python|py)")] == []


def test_docstring_examples(as_in_a_clone):
    names = ["minimaxloc", *(m.name for m in pkgutil.walk_packages(ml.__path__, "minimaxloc."))]
    modules = [importlib.import_module(name) for name in names if not name.endswith("__main__")]
    results = [doctest.testmod(module, optionflags=FLAGS) for module in modules]
    assert sum(result.attempted for result in results) > 5
    assert sum(result.failed for result in results) == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text("utf-8")):
        name, _, anchor = target.partition("#")
        path = page.parent / name if name else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            slugs = [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
            assert anchor in slugs, target


def test_the_reference_names_everything_public():
    reference = (ROOT / "docs/api.md").read_text("utf-8")
    public = [name for name in dir(ml) if not name.startswith("_")]
    assert [name for name in public if not re.search(rf"[`.]{name}\b", reference)] == []
